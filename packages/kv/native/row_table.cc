#include "row_table.h"

#include <algorithm>
#include <cstring>
#include <string_view>

namespace moraine {
namespace {

constexpr size_t kWord = 8;
constexpr size_t kFirstSlots = 64;
// Keeps a place within its 28 bits, and the doubling of the index to a short pause.
constexpr size_t kLargestTable = size_t{1} << 30;

struct RowHeader {
  uint64_t owner;
  uint32_t key_size, value_size;

  static RowHeader At(const char* row) {
    RowHeader header;
    std::memcpy(&header, row, sizeof header);
    return header;
  }

  size_t size() const { return (sizeof(RowHeader) + key_size + value_size + kWord - 1) / kWord * kWord; }
};

}  // namespace

RowKey::RowKey(uint64_t owner, const rocksdb::Slice& key) : owner(owner), key(key) {
  // Owners start at random, so nobody can choose keys that crowd one part of the index.
  const uint64_t mixed = (std::hash<std::string_view>()({key.data(), key.size()}) ^ owner) * 0x9e3779b97f4a7c15ull;
  hash = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93ull >> 28;
}

RowTable::RowTable(size_t limit)
    : ring_size_(std::min(limit, kLargestTable) / 8 * 7),
      most_slots_(std::min(limit, kLargestTable) / 8 / sizeof(Slot)) {}

// The slot with this hash, or else the empty one where it belongs.
size_t RowTable::SlotOf(uint64_t hash) const {
  const size_t mask = slots_.size() - 1;
  size_t index = hash & mask;
  while (slots_[index].place != 0 && slots_[index].hash != hash) index = (index + 1) & mask;
  return index;
}

const char* RowTable::RowAt(Slot slot) const { return ring_.get() + (size_t{slot.place} - 1) * kWord; }

std::optional<rocksdb::Slice> RowTable::Find(const RowKey& row) const {
  if (rows_ == 0) return std::nullopt;
  const Slot slot = slots_[SlotOf(row.hash)];
  if (slot.place == 0) return std::nullopt;
  const RowHeader header = RowHeader::At(RowAt(slot));
  const char* const key = RowAt(slot) + sizeof header;
  if (header.owner != row.owner || rocksdb::Slice(key, header.key_size) != row.key) return std::nullopt;
  return rocksdb::Slice(key + header.key_size, header.value_size);
}

void RowTable::Prefetch(const RowKey* rows, size_t count) const {
  if (rows_ == 0) return;
  for (size_t i = 0; i < count; i++) __builtin_prefetch(&slots_[rows[i].hash & (slots_.size() - 1)]);
  for (size_t i = 0; i < count; i++) {
    const Slot slot = slots_[SlotOf(rows[i].hash)];
    for (size_t offset = 0; slot.place != 0 && offset <= 128; offset += 64) __builtin_prefetch(RowAt(slot) + offset);
  }
}

void RowTable::Add(const RowKey& row, const rocksdb::Slice& value) {
  if (row.key.size() + value.size() > kLargestRow || most_slots_ < kFirstSlots) return;
  if (!ring_) ring_.reset(new (std::nothrow) char[ring_size_]);
  if (!ring_) return;

  if (2 * rows_ >= slots_.size() && 2 * slots_.size() <= most_slots_) GrowIndex();
  while (4 * rows_ >= 3 * slots_.size()) tail_ < lap_end_ ? EvictOldest() : StartLap();
  const RowHeader header{row.owner, static_cast<uint32_t>(row.key.size()), static_cast<uint32_t>(value.size())};
  if (head_ + header.size() > ring_size_) StartLap();
  while (tail_ < std::min(lap_end_, head_ + header.size())) EvictOldest();

  char* const target = ring_.get() + head_;
  std::memcpy(target, &header, sizeof header);
  std::memcpy(target + sizeof header, row.key.data(), row.key.size());
  std::memcpy(target + sizeof header + row.key.size(), value.data(), value.size());
  Slot& slot = slots_[SlotOf(row.hash)];
  rows_ += slot.place == 0;
  slot = {row.hash, head_ / kWord + 1};
  head_ += header.size();
  touched_ = std::max(touched_, head_);
}

void RowTable::Remove(const RowKey& row) {
  if (rows_ == 0) return;
  if (const size_t index = SlotOf(row.hash); slots_[index].place != 0) Vacate(index);
}

// Moves up the slots behind it that would no longer be found.
void RowTable::Vacate(size_t hole) {
  const size_t mask = slots_.size() - 1;
  for (size_t next = (hole + 1) & mask; slots_[next].place != 0; next = (next + 1) & mask) {
    if (((next - slots_[next].hash) & mask) < ((next - hole) & mask)) continue;
    slots_[hole] = slots_[next];
    hole = next;
  }
  slots_[hole] = {};
  rows_--;
}

void RowTable::GrowIndex() {
  std::vector<Slot> before(std::max(kFirstSlots, 2 * slots_.size()));
  before.swap(slots_);
  for (const Slot slot : before) {
    if (slot.place != 0) slots_[SlotOf(slot.hash)] = slot;
  }
}

void RowTable::StartLap() {
  while (tail_ < lap_end_) EvictOldest();
  lap_end_ = head_;
  head_ = tail_ = 0;
}

void RowTable::EvictOldest() {
  const char* const row = ring_.get() + tail_;
  const RowHeader header = RowHeader::At(row);
  const size_t index = SlotOf(RowKey(header.owner, {row + sizeof header, header.key_size}).hash);
  // Otherwise it was removed, and perhaps added again further on.
  if (slots_[index].place != 0 && RowAt(slots_[index]) == row) Vacate(index);
  tail_ += header.size();
}

}  // namespace moraine
