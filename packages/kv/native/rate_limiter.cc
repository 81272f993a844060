#include "rate_limiter.h"

#include "shared_handle.h"

namespace moraine {

using LimiterHandle = SharedHandle<rocksdb::RateLimiter>;

std::shared_ptr<rocksdb::RateLimiter> ToRateLimiter(Napi::Value handle) {
  return handle.IsUndefined() ? nullptr : LimiterHandle::Unwrap(handle);
}

namespace {

Napi::Value NewRateLimiter(const Call& call) {
  const auto mode = static_cast<rocksdb::RateLimiter::Mode>(ToUint(call[3]));
  std::shared_ptr<rocksdb::RateLimiter> limiter(
      rocksdb::NewGenericRateLimiter(ToInt64(call[0]), ToInt64(call[1]), ToUint(call[2]), mode, ToBool(call[4])));
  return LimiterHandle::Wrap(call.Env(), std::move(limiter));
}

Napi::Value SetRate(const Call& call) {
  LimiterHandle::Unwrap(call[0])->SetBytesPerSecond(ToInt64(call[1]));
  return call.Env().Undefined();
}

Napi::Value RateLimiterState(const Call& call) {
  const auto limiter = LimiterHandle::Unwrap(call[0]);
  Napi::Object state = Napi::Object::New(call.Env());
  state.Set("bytesPerSecond", static_cast<double>(limiter->GetBytesPerSecond()));
  state.Set("totalBytes", static_cast<double>(limiter->GetTotalBytesThrough()));
  state.Set("totalRequests", static_cast<double>(limiter->GetTotalRequests()));
  return state;
}

}  // namespace

void ExportRateLimiter(Napi::Object exports) {
  Export(exports, "newRateLimiter", NewRateLimiter);
  Export(exports, "setRate", SetRate);
  Export(exports, "rateLimiterState", RateLimiterState);
}

}  // namespace moraine
