#include "block_cache.h"

#if ROCKSDB_MAJOR >= 8
#include <rocksdb/advanced_cache.h>
#endif

#include "shared_handle.h"

namespace moraine {

std::shared_ptr<rocksdb::Cache> ToBlockCache(Napi::Value handle) {
  return SharedHandle<rocksdb::Cache>::Unwrap(handle);
}

namespace {

Napi::Value NewBlockCache(const Call& call) {
  return SharedHandle<rocksdb::Cache>::Wrap(call.Env(), rocksdb::NewLRUCache(ToInt64(call[0])));
}

Napi::Value ResizeBlockCache(const Call& call) {
  ToBlockCache(call[0])->SetCapacity(ToInt64(call[1]));
  return call.Env().Undefined();
}

Napi::Value BlockCacheState(const Call& call) {
  const auto cache = ToBlockCache(call[0]);
  Napi::Object state = Napi::Object::New(call.Env());
  state.Set("capacity", static_cast<double>(cache->GetCapacity()));
  state.Set("usage", static_cast<double>(cache->GetUsage()));
  return state;
}

}  // namespace

void ExportBlockCache(Napi::Object exports) {
  Export(exports, "newBlockCache", NewBlockCache);
  Export(exports, "resizeBlockCache", ResizeBlockCache);
  Export(exports, "blockCacheState", BlockCacheState);
}

}  // namespace moraine
