// Remembers what was written while transactions are open, so that a commit can tell whether its keys changed.
// It is native because the threads that share a database must see each other's writes.
#pragma once

#include <rocksdb/write_batch.h>

#include <atomic>
#include <mutex>
#include <set>
#include <unordered_map>

#include "binding.h"

namespace moraine {

class WriteHistory {
 public:
  // While one lives, every write after its start is remembered.
  class Watch {
   public:
    Watch(WriteHistory& history, rocksdb::DB& db);
    ~Watch();

   private:
    WriteHistory& history_;
    std::multiset<uint64_t>::iterator start_;
  };

  bool watched() const { return watched_; }
  void Add(const rocksdb::WriteBatch& batch, uint64_t sequence);
  void AddWholeFamily(uint32_t family, uint64_t sequence);
  // Also true if the history no longer reaches back to `since`.
  bool ChangedAfter(uint64_t since, uint32_t family, const Slice& key);

 private:
  struct Range {
    uint32_t family;
    std::string from;
    std::optional<std::string> to;
    uint64_t sequence;
  };

  // Writes are forgotten a generation at a time.
  struct Generation {
    std::unordered_map<uint64_t, uint64_t> sequence_by_key_hash;
    std::vector<Range> ranges;
    uint64_t newest = 0;
    // A range counts for more, because each check goes through all of them.
    size_t weight() const { return sequence_by_key_hash.size() + 64 * ranges.size(); }
  };

  void Age(uint64_t sequence);

  std::mutex mutex_;
  std::multiset<uint64_t> starts_;
  std::atomic<bool> watched_{false};
  Generation young_, old_;
  uint64_t forgotten_through_ = 0;
};

}  // namespace moraine
