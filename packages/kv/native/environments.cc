#include "environments.h"

#include <rocksdb/file_system.h>

#include <algorithm>
#include <functional>

namespace moraine {
namespace {

using Names = std::vector<std::string>;

bool IsLog(const std::string& name) { return rocksdb::Slice(name).ends_with(".log"); }

class ListingFilter : public rocksdb::FileSystemWrapper {
 public:
  using Filter = std::function<rocksdb::IOStatus(Names&)>;
  explicit ListingFilter(Filter filter)
      : FileSystemWrapper(rocksdb::FileSystem::Default()), filter_(std::move(filter)) {}
  const char* Name() const override { return "moraine.listing"; }

  rocksdb::IOStatus GetChildren(const std::string& dir, const rocksdb::IOOptions& options, Names* names,
                                rocksdb::IODebugContext* debug) override {
    const rocksdb::IOStatus status = target()->GetChildren(dir, options, names, debug);
    return status.ok() ? filter_(*names) : status;
  }

 private:
  const Filter filter_;
};

}  // namespace

std::unique_ptr<rocksdb::Env> NewMemoryEnv() {
  // Only its files: a shared block cache would keep a pointer to its clock after the database is gone.
  const std::unique_ptr<rocksdb::Env> memory(rocksdb::NewMemEnv(rocksdb::Env::Default()));
  return rocksdb::NewCompositeEnv(memory->GetFileSystem());
}

std::unique_ptr<rocksdb::Env> NewEnvWithoutLogs() {
  return rocksdb::NewCompositeEnv(std::make_shared<ListingFilter>([](Names& names) {
    names.erase(std::remove_if(names.begin(), names.end(), IsLog), names.end());
    return rocksdb::IOStatus::OK();
  }));
}

std::unique_ptr<rocksdb::Env> NewEnvExpectingLogs(const std::string& path) {
  Names before;
  rocksdb::Env::Default()->GetChildren(path, &before);
  return rocksdb::NewCompositeEnv(std::make_shared<ListingFilter>([before](Names& names) {
    for (const std::string& name : before) {
      if (IsLog(name) && std::find(names.begin(), names.end(), name) == names.end()) {
        return rocksdb::IOStatus::IOError(name, "No such file or directory");
      }
    }
    return rocksdb::IOStatus::OK();
  }));
}

}  // namespace moraine
