// Walks the records of a write batch.
#pragma once

#include <rocksdb/write_batch.h>

#include "binding.h"

namespace moraine {

enum class Record { kPut, kMerge, kDelete, kDeleteRange };

// `visit(record, family, key, value)` returns a Status; the value of a range deletion is the end of the range.
template <typename Visit>
Status VisitBatch(const rocksdb::WriteBatch& batch, Visit visit) {
  struct Visitor : rocksdb::WriteBatch::Handler {
    explicit Visitor(Visit& visit) : visit(visit) {}
    Status PutCF(uint32_t id, const Slice& key, const Slice& value) override {
      return visit(Record::kPut, id, key, value);
    }
    Status MergeCF(uint32_t id, const Slice& key, const Slice& value) override {
      return visit(Record::kMerge, id, key, value);
    }
    Status DeleteCF(uint32_t id, const Slice& key) override { return visit(Record::kDelete, id, key, Slice()); }
    Status SingleDeleteCF(uint32_t id, const Slice& key) override { return DeleteCF(id, key); }
    Status DeleteRangeCF(uint32_t id, const Slice& from, const Slice& to) override {
      return visit(Record::kDeleteRange, id, from, to);
    }
    Visit& visit;
  } visitor(visit);
  return batch.Iterate(&visitor);
}

}  // namespace moraine
