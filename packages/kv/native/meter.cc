#include "meter.h"

#include <rocksdb/file_system.h>

#include "rate_limiter.h"
#include "shared_handle.h"

namespace moraine {

using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;
using Traffic = rocksdb::RateLimiter::OpType;

IOStatus Meter::Admit(size_t bytes, Traffic type) {
  while (!stopped()) {
    if (bytes == 0) return IOStatus::OK();
    const size_t step = limiter ? limiter->RequestToken(bytes, 0, rocksdb::Env::IO_LOW, nullptr, type) : bytes;
    (type == Traffic::kRead ? bytes_read : bytes_written) += step;
    bytes -= step;
  }
  return IOStatus::IOError("stopped");
}

std::shared_ptr<Meter> ToMeter(Napi::Value handle) { return SharedHandle<Meter>::Unwrap(handle); }

namespace {

class MeteredReader : public rocksdb::FSSequentialFileOwnerWrapper {
 public:
  MeteredReader(std::unique_ptr<rocksdb::FSSequentialFile> file, Meter& meter)
      : FSSequentialFileOwnerWrapper(std::move(file)), meter_(meter) {}

  IOStatus Read(size_t most, const IOOptions& options, Slice* read, char* scratch, IODebugContext* debug) override {
    const IOStatus status = target()->Read(most, options, read, scratch, debug);
    return status.ok() ? meter_.Admit(read->size(), Traffic::kRead) : status;
  }

 private:
  Meter& meter_;
};

class MeteredWriter : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  MeteredWriter(std::unique_ptr<rocksdb::FSWritableFile> file, Meter& meter)
      : FSWritableFileOwnerWrapper(std::move(file)), meter_(meter) {}

  using FSWritableFileOwnerWrapper::Append;
  IOStatus Append(const Slice& bytes, const IOOptions& options, IODebugContext* debug) override {
    const IOStatus status = meter_.Admit(bytes.size(), Traffic::kWrite);
    return status.ok() ? target()->Append(bytes, options, debug) : status;
  }

 private:
  Meter& meter_;
};

class MeteredFiles : public rocksdb::FileSystemWrapper {
 public:
  explicit MeteredFiles(std::shared_ptr<Meter> meter)
      : FileSystemWrapper(rocksdb::FileSystem::Default()), meter_(std::move(meter)) {}
  const char* Name() const override { return "moraine.metered"; }

  IOStatus NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                             std::unique_ptr<rocksdb::FSSequentialFile>* file, IODebugContext* debug) override {
    const IOStatus status = target()->NewSequentialFile(path, options, file, debug);
    if (status.ok()) *file = std::make_unique<MeteredReader>(std::move(*file), *meter_);
    return status;
  }

  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file, IODebugContext* debug) override {
    const IOStatus status = target()->NewWritableFile(path, options, file, debug);
    if (status.ok()) *file = std::make_unique<MeteredWriter>(std::move(*file), *meter_);
    return status;
  }

 private:
  const std::shared_ptr<Meter> meter_;
};

Napi::Value NewMeter(const Call& call) {
  auto meter = std::make_shared<Meter>();
  meter->limiter = ToRateLimiter(call[0]);
  meter->exiting = &Context::Of(call.Env()).exiting;
  return SharedHandle<Meter>::Wrap(call.Env(), std::move(meter));
}

Napi::Value ReadMeter(const Call& call) {
  const auto meter = ToMeter(call[0]);
  Napi::Object counts = Napi::Object::New(call.Env());
  counts.Set("read", static_cast<double>(meter->bytes_read));
  counts.Set("written", static_cast<double>(meter->bytes_written));
  return counts;
}

Napi::Value CancelMeter(const Call& call) {
  ToMeter(call[0])->cancelled = true;
  return call.Env().Undefined();
}

}  // namespace

std::unique_ptr<rocksdb::Env> NewMeteredEnv(std::shared_ptr<Meter> meter) {
  return rocksdb::NewCompositeEnv(std::make_shared<MeteredFiles>(std::move(meter)));
}

void ExportMeter(Napi::Object exports) {
  Export(exports, "newMeter", NewMeter);
  Export(exports, "readMeter", ReadMeter);
  Export(exports, "cancelMeter", CancelMeter);
}

}  // namespace moraine
