#include "block_cache.h"

#if ROCKSDB_MAJOR >= 8
#include <rocksdb/advanced_cache.h>
#endif

#include "free_memory.h"
#include "shared_handle.h"

namespace moraine {

BlockCache::BlockCache(size_t capacity, bool keeps_rows)
    : blocks(rocksdb::NewLRUCache(capacity)), keeps_rows(keeps_rows) {
  Resize(capacity);
  ReturnFreeMemoryOf(blocks);
}

void BlockCache::Resize(size_t capacity) {
  capacity_ = capacity;
  charged_ = 0;
  rows.emplace(capacity / 2);
  blocks->SetCapacity(capacity);
}

void BlockCache::ChargeRows() {
  if (rows->bytes() <= charged_) return;
  // In steps, because it locks every shard of the blocks.
  charged_ = rows->bytes() + std::min<size_t>(capacity_ / 64, 1 << 18);
  blocks->SetCapacity(capacity_ - charged_);
}

Napi::Value BlockCache::State(Napi::Env env) {
  std::unique_lock lock(mutex);
  const size_t capacity = capacity_, count = rows->rows(), bytes = rows->bytes();
  lock.unlock();
  Napi::Object state = Napi::Object::New(env);
  state.Set("capacity", static_cast<double>(capacity));
  state.Set("usage", static_cast<double>(blocks->GetUsage() + bytes));
  state.Set("rows", static_cast<double>(count));
  state.Set("rowBytes", static_cast<double>(bytes));
  return state;
}

std::shared_ptr<BlockCache> ToBlockCache(Napi::Value handle) { return SharedHandle<BlockCache>::Unwrap(handle); }

namespace {

Napi::Value NewBlockCache(const Call& call) {
  return SharedHandle<BlockCache>::Wrap(call.Env(), std::make_shared<BlockCache>(ToInt64(call[0]), ToBool(call[1])));
}

Napi::Value ResizeBlockCache(const Call& call) {
  const auto cache = ToBlockCache(call[0]);
  const size_t capacity = ToInt64(call[1]);
  std::lock_guard lock(cache->mutex);
  cache->Resize(capacity);
  return call.Env().Undefined();
}

Napi::Value BlockCacheState(const Call& call) { return ToBlockCache(call[0])->State(call.Env()); }

}  // namespace

void ExportBlockCache(Napi::Object exports) {
  Export(exports, "newBlockCache", NewBlockCache);
  Export(exports, "resizeBlockCache", ResizeBlockCache);
  Export(exports, "blockCacheState", BlockCacheState);
}

}  // namespace moraine
