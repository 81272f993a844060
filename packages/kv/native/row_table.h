// A bounded hash table of small rows. They lie in a ring, so the oldest make room for the newest. Not thread-safe.
#pragma once

#include <rocksdb/slice.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace moraine {

struct RowKey {
  RowKey() = default;
  RowKey(uint64_t owner, const rocksdb::Slice& key);

  uint64_t owner = 0;
  rocksdb::Slice key;
  uint64_t hash = 0;
};

class RowTable {
 public:
  // Of key and value together. A larger row is most of a block, which the block cache holds just as well.
  static constexpr size_t kLargestRow = 2048;

  // Takes memory only as it fills.
  explicit RowTable(size_t limit);

  // Valid until the next Add.
  std::optional<rocksdb::Slice> Find(const RowKey& row) const;
  void Add(const RowKey& row, const rocksdb::Slice& value);
  void Remove(const RowKey& row);
  // Lets the processor fetch the memory of all these rows at once, before they are asked for one by one.
  void Prefetch(const RowKey* rows, size_t count) const;

  size_t rows() const { return rows_; }
  size_t bytes() const { return touched_ + slots_.size() * sizeof(Slot); }

 private:
  // Rows with one hash displace each other. Places count words from 1; 0 is an empty slot.
  struct Slot {
    uint64_t hash : 36;
    uint64_t place : 28;
  };

  size_t SlotOf(uint64_t hash) const;
  const char* RowAt(Slot slot) const;
  void Vacate(size_t index);
  void GrowIndex();
  void StartLap();
  void EvictOldest();

  const size_t ring_size_, most_slots_;
  std::unique_ptr<char[]> ring_;
  // Open addressing with linear probing; a power of two.
  std::vector<Slot> slots_;
  size_t rows_ = 0;
  // This lap's rows end at `head_`. What is left of the lap before lies from `tail_` to `lap_end_`.
  size_t head_ = 0, tail_ = 0, lap_end_ = 0, touched_ = 0;
};

}  // namespace moraine
