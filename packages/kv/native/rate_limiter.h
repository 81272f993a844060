#pragma once

#include <rocksdb/rate_limiter.h>

#include "binding.h"

namespace moraine {

// nullptr for `undefined`.
std::shared_ptr<rocksdb::RateLimiter> ToRateLimiter(Napi::Value handle);
void ExportRateLimiter(Napi::Object exports);

}  // namespace moraine
