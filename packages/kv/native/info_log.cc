#include "info_log.h"

#include <rocksdb/file_system.h>

namespace moraine {
namespace {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;

class SilentLogger : public rocksdb::Logger {
 public:
  using Logger::Logv;
  void Logv(const char*, va_list) override {}
  void Logv(rocksdb::InfoLogLevel, const char*, va_list) override {}
};

class ForgivingFile : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  using FSWritableFileOwnerWrapper::Append;
  using FSWritableFileOwnerWrapper::FSWritableFileOwnerWrapper;

  IOStatus Append(const rocksdb::Slice& bytes, const IOOptions& options, IODebugContext* debug) override {
    target()->Append(bytes, options, debug).PermitUncheckedError();
    return IOStatus::OK();
  }
};

class ForgivingFiles : public rocksdb::FileSystemWrapper {
 public:
  ForgivingFiles() : FileSystemWrapper(rocksdb::FileSystem::Default()) {}
  const char* Name() const override { return "moraine.forgiving"; }

  // The base class opens the file through this object, where the wrapper would pass us by.
  IOStatus NewLogger(const std::string& path, const IOOptions& options, std::shared_ptr<rocksdb::Logger>* logger,
                     IODebugContext* debug) override {
    return FileSystem::NewLogger(path, options, logger, debug);
  }

  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file, IODebugContext* debug) override {
    const IOStatus status = target()->NewWritableFile(path, options, file, debug);
    if (status.ok()) *file = std::make_unique<ForgivingFile>(std::move(*file));
    return status;
  }
};

}  // namespace

std::shared_ptr<rocksdb::Logger> NewSilentLogger() { return std::make_shared<SilentLogger>(); }

std::shared_ptr<rocksdb::Logger> NewForgivingLogger(const std::string& path, rocksdb::DBOptions options) {
  static rocksdb::Env* const env = rocksdb::NewCompositeEnv(std::make_shared<ForgivingFiles>()).release();
  options.env = env;
  std::shared_ptr<rocksdb::Logger> logger;
  return rocksdb::CreateLoggerFromOptions(path, options, &logger).ok() && logger ? logger : NewSilentLogger();
}

}  // namespace moraine
