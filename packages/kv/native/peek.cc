// Reads a database's family names and one flushed key without opening it for real. Recovery merges operands, so the
// families' rules must be known before it starts.
#include <algorithm>

#include "context.h"
#include "environments.h"
#include "exports.h"
#include "options.h"

namespace moraine {
namespace {

std::optional<std::string> ReadFlushed(const std::string& path, const std::string& family, const std::string& key) {
  const auto env = NewEnvWithoutLogs();
  rocksdb::DBOptions options;
  options.env = env.get();
  options.info_log = NewSilentLogger();
  options.max_open_files = 20;
  options.max_file_opening_threads = 1;
  options.skip_stats_update_on_db_open = true;
  rocksdb::ColumnFamilyOptions any_shape;
  any_shape.num_levels = 64;

  rocksdb::DB* opened = nullptr;
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  const std::vector<rocksdb::ColumnFamilyDescriptor> wanted{{"default", any_shape}, {family, any_shape}};
  Check(rocksdb::DB::OpenForReadOnly(options, path, wanted, &handles, &opened));
  const std::unique_ptr<rocksdb::DB> db(opened);
  std::string value;
  const Status status = db->Get(rocksdb::ReadOptions(), handles[1], key, &value);
  for (auto* handle : handles) db->DestroyColumnFamilyHandle(handle);
  if (status.IsNotFound()) return std::nullopt;
  Check(status);
  return value;
}

Napi::Value Peek(const Call& call) {
  Work work = [path = ToText(call[0]), family = ToText(call[1]), key = ToText(call[2])]() -> Finish {
    std::vector<std::string> names;
    Check(rocksdb::DB::ListColumnFamilies(rocksdb::DBOptions(), path, &names));
    std::optional<std::string> value;
    if (std::count(names.begin(), names.end(), family)) value = ReadFlushed(path, family, key);
    return [names, value](Napi::Env env) {
      Napi::Object found = Napi::Object::New(env);
      found.Set("names", ArrayOf(env, names, [](const std::string& name) { return name; }));
      if (value) found.Set("value", BufferOf(env, *value));
      return found;
    };
  };
  return Context::Of(call.Env()).Run(call.Env(), Lane::kUpkeep, std::move(work));
}

}  // namespace

void ExportPeek(Napi::Object exports) { Export(exports, "peek", Peek); }

}  // namespace moraine
