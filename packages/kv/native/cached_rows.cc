#include "cached_rows.h"

#include <random>

#include "batch_visitor.h"

namespace moraine {

// Never 0, and never the same twice in a process.
static uint64_t NewOwner() {
  static std::atomic<uint64_t> last{uint64_t{std::random_device()()} << 31};
  return ++last;
}

void CachedRows::Keep(const Family& family, const Slice& key, const Slice& value, Moment read_began) {
  if (!cache_->keeps_rows || !family.only_writes_change_it) return;
  // Set before the check below: a write that does not see it has begun by then.
  if (!ever_kept_) ever_kept_ = true;
  const std::unique_lock lock(cache_->mutex, std::try_to_lock);
  if (!lock || !QuietSince(read_began) || !family.only_writes_change_it) return;
  uint64_t& owner = owners_[family.id];
  if (owner == 0) owner = NewOwner();
  cache_->rows->Add({owner, key}, value);
  cache_->ChargeRows();
}

void CachedRows::Forget(const rocksdb::WriteBatch& batch) {
  if (!ever_kept_) return;
  VisitBatch(batch, [this](Record record, uint32_t family, const Slice& key, const Slice&) {
    std::lock_guard lock(cache_->mutex);
    const auto owner = owners_.find(family);
    if (owner == owners_.end()) return Status::OK();
    if (record == Record::kDeleteRange) {
      owners_.erase(owner);
    } else {
      cache_->rows->Remove({owner->second, key});
    }
    return Status::OK();
  });
}

void CachedRows::ForgetFamily(uint32_t family) {
  std::lock_guard lock(cache_->mutex);
  owners_.erase(family);
}

}  // namespace moraine
