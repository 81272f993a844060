// One database's rows in its cache. A row that is there is what RocksDB would answer now: a write removes its keys
// before it applies, and a read adds a row only if no write was under way at any time since the read began.
//
// Reads never wait for the cache. If another thread has it, they go to RocksDB.
#pragma once

#include <rocksdb/write_batch.h>

#include <atomic>
#include <unordered_map>

#include "block_cache.h"
#include "family.h"

namespace moraine {

class CachedRows {
 public:
  explicit CachedRows(std::shared_ptr<BlockCache> cache) : cache_(std::move(cache)) {}

  // Counts the starts and ends of writes, so it is odd during one.
  using Moment = uint64_t;
  Moment now() const { return moment_; }
  bool QuietSince(Moment moment) const { return moment % 2 == 0 && moment == moment_; }

  // Lives from before a write's Forget until it has applied. The write gate admits one at a time.
  class Writing {
   public:
    explicit Writing(CachedRows& rows) : moment_(rows.moment_) { moment_++; }
    ~Writing() { moment_++; }

   private:
    std::atomic<Moment>& moment_;
  };
  void Forget(const rocksdb::WriteBatch& batch);
  void ForgetFamily(uint32_t family);

  // Calls `found(index, value)` for each of the keys that is here. The value is valid during that call.
  template <typename Found>
  void Find(const uint32_t* families, const Slice* keys, size_t count, Found found);
  void Keep(const Family& family, const Slice& key, const Slice& value, Moment read_began);

  BlockCache& cache() { return *cache_; }

  // The most keys for one Find, which holds up writers while it lasts.
  static constexpr size_t kGroup = 32;

 private:
  const std::shared_ptr<BlockCache> cache_;
  std::atomic<Moment> moment_{0};
  std::atomic<bool> ever_kept_{false};
  // Under the cache's mutex: what each family's rows are marked with. Rows with another mark are never found again.
  std::unordered_map<uint32_t, uint64_t> owners_;
};

template <typename Found>
void CachedRows::Find(const uint32_t* families, const Slice* keys, size_t count, Found found) {
  if (!ever_kept_) return;
  const std::unique_lock lock(cache_->mutex, std::try_to_lock);
  if (!lock) return;
  const auto key_at = [&](size_t i) {
    const auto owner = owners_.find(families[i]);
    return RowKey(owner == owners_.end() ? 0 : owner->second, keys[i]);
  };
  if (count == 1) {
    if (const auto value = cache_->rows->Find(key_at(0))) found(0, *value);
    return;
  }
  RowKey group[kGroup];
  for (size_t i = 0; i < count; i++) group[i] = key_at(i);
  cache_->rows->Prefetch(group, count);
  for (size_t i = 0; i < count; i++) {
    if (const auto value = cache_->rows->Find(group[i])) found(i, *value);
  }
}

}  // namespace moraine
