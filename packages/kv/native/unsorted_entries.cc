#include "unsorted_entries.h"

#include <algorithm>
#include <utility>

namespace moraine {

void UnsortedEntries::Add(std::shared_ptr<const rocksdb::WriteBatch> batch) {
  batches_.push_back(std::move(batch));
  Check(VisitBatch(*batches_.back(), [this](Record record, uint32_t, const Slice& key, const Slice& value) {
    shared_ = entries_.empty() ? key.size() : key.difference_offset({entries_[0].key_data, shared_});
    entries_.push_back({key.data(), record == Record::kPut ? value.data() : nullptr, static_cast<uint32_t>(key.size()),
                        static_cast<uint32_t>(value.size())});
    return Status::OK();
  }));
}

void UnsortedEntries::Drain(const std::function<void(Record, const Slice&, const Slice&)>& visit) {
  const auto batches = std::exchange(batches_, {});
  const auto entries = std::exchange(entries_, {});

  // The first eight bytes that can differ settle most comparisons without a look at the keys.
  struct Rank {
    uint64_t lead;
    const Entry* entry;
  };
  std::vector<Rank> order;
  order.reserve(entries.size());
  for (const Entry& entry : entries) {
    uint64_t lead = 0;
    for (size_t i = shared_; i < shared_ + 8; i++) {
      lead = lead << 8 | (i < entry.key_size ? static_cast<uint8_t>(entry.key_data[i]) : 0);
    }
    order.push_back({lead, &entry});
  }
  const auto compare = [](const Rank& a, const Rank& b) {
    return a.lead != b.lead ? (a.lead < b.lead ? -1 : 1) : a.entry->key().compare(b.entry->key());
  };
  std::sort(order.begin(), order.end(), [&](const Rank& a, const Rank& b) {
    const int sign = compare(a, b);
    return sign != 0 ? sign < 0 : a.entry < b.entry;
  });

  for (size_t i = 0; i < order.size(); i++) {
    if (i + 16 < order.size()) {
      __builtin_prefetch(order[i + 16].entry);
      for (size_t offset = 0; offset <= 128; offset += 64) __builtin_prefetch(order[i + 8].entry->key_data + offset);
    }
    if (i + 1 < order.size() && compare(order[i], order[i + 1]) == 0) continue;
    const Entry& entry = *order[i].entry;
    visit(entry.value_data ? Record::kPut : Record::kDelete, entry.key(), {entry.value_data, entry.value_size});
  }
}

}  // namespace moraine
