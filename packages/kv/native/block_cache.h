// One budget of memory for RocksDB's blocks and for the rows that point reads found.
#pragma once

#include <rocksdb/cache.h>

#include <mutex>

#include "binding.h"
#include "row_table.h"

namespace moraine {

class BlockCache {
 public:
  BlockCache(size_t capacity, bool keeps_rows);

  // Both with `mutex` held. The first forgets all rows; the second takes what the rows have grown by from the blocks.
  void Resize(size_t capacity);
  void ChargeRows();
  Napi::Value State(Napi::Env env);

  const std::shared_ptr<rocksdb::Cache> blocks;
  const bool keeps_rows;
  std::mutex mutex;
  std::optional<RowTable> rows;

 private:
  size_t capacity_ = 0;
  size_t charged_ = 0;
};

std::shared_ptr<BlockCache> ToBlockCache(Napi::Value handle);
void ExportBlockCache(Napi::Object exports);

}  // namespace moraine
