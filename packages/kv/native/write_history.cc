#include "write_history.h"

#include <string_view>

#include "batch_visitor.h"

namespace moraine {

constexpr size_t kSmallGeneration = 1 << 12;
constexpr size_t kLargestGeneration = 1 << 20;

// Two keys with one hash cost a needless conflict, never a missed one.
static uint64_t HashKey(uint32_t family, const Slice& key) {
  return std::hash<std::string_view>()({key.data(), key.size()}) + family * 0x9e3779b97f4a7c15ull;
}

WriteHistory::Watch::Watch(WriteHistory& history, rocksdb::DB& db) : history_(history) {
  std::lock_guard lock(history.mutex_);
  history.watched_ = true;
  start_ = history.starts_.insert(db.GetLatestSequenceNumber());
}

WriteHistory::Watch::~Watch() {
  std::lock_guard lock(history_.mutex_);
  history_.starts_.erase(start_);
  if (!history_.starts_.empty()) return;
  history_.watched_ = false;
  history_.young_ = Generation();
  history_.old_ = Generation();
}

void WriteHistory::Add(const rocksdb::WriteBatch& batch, uint64_t sequence) {
  std::lock_guard lock(mutex_);
  if (starts_.empty()) return;
  VisitBatch(batch, [&](Record record, uint32_t family, const Slice& key, const Slice& value) {
    if (record == Record::kDeleteRange) {
      young_.ranges.push_back({family, key.ToString(), value.ToString(), sequence});
    } else {
      young_.sequence_by_key_hash[HashKey(family, key)] = sequence;
    }
    return Status::OK();
  });
  Age(sequence);
}

void WriteHistory::AddWholeFamily(uint32_t family, uint64_t sequence) {
  std::lock_guard lock(mutex_);
  if (starts_.empty()) return;
  young_.ranges.push_back({family, "", std::nullopt, sequence});
  Age(sequence);
}

void WriteHistory::Age(uint64_t sequence) {
  young_.newest = std::max(young_.newest, sequence);
  const bool old_is_needed = old_.newest > *starts_.begin();
  if (young_.weight() < (old_is_needed ? kLargestGeneration : kSmallGeneration)) return;
  forgotten_through_ = std::max(forgotten_through_, old_.newest);
  old_ = std::move(young_);
  young_ = Generation();
}

bool WriteHistory::ChangedAfter(uint64_t since, uint32_t family, const Slice& key) {
  std::lock_guard lock(mutex_);
  if (since < forgotten_through_) return true;
  const uint64_t hash = HashKey(family, key);
  for (const Generation* generation : {&young_, &old_}) {
    if (generation->newest <= since) continue;
    const auto found = generation->sequence_by_key_hash.find(hash);
    if (found != generation->sequence_by_key_hash.end() && found->second > since) return true;
    for (const Range& range : generation->ranges) {
      if (range.family != family || range.sequence <= since) continue;
      if (key.compare(range.from) >= 0 && (!range.to || key.compare(*range.to) < 0)) return true;
    }
  }
  return false;
}

}  // namespace moraine
