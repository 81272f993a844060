// Holds the records of write batches, and gives them back in the order of their keys.
#pragma once

#include <functional>

#include "batch_visitor.h"

namespace moraine {

class UnsortedEntries {
 public:
  void Add(std::shared_ptr<const rocksdb::WriteBatch> batch);
  // Of the records of one key, only the last is visited. Afterwards none are held.
  void Drain(const std::function<void(Record, const Slice& key, const Slice& value)>& visit);

 private:
  struct Entry {
    const char *key_data, *value_data;
    uint32_t key_size, value_size;
    Slice key() const { return {key_data, key_size}; }
  };

  std::vector<std::shared_ptr<const rocksdb::WriteBatch>> batches_;
  // Without `value_data`, a deletion.
  std::vector<Entry> entries_;
  // How many bytes all keys start with.
  size_t shared_ = 0;
};

}  // namespace moraine
