#pragma once

#include <rocksdb/cache.h>

#include "binding.h"

namespace moraine {

std::shared_ptr<rocksdb::Cache> ToBlockCache(Napi::Value handle);
void ExportBlockCache(Napi::Object exports);

}  // namespace moraine
