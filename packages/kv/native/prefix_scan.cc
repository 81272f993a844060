// Reads for indexes whose keys have one length and no values. They run in place, for a caller that bounds their size.
#include "exports.h"
#include "packing.h"
#include "snapshot.h"

namespace moraine {
namespace {

// A step is several times cheaper than a seek, and the prefixes of a join often lie close together.
constexpr int kStepsBeforeSeek = 4;

// Takes ascending prefixes of one length. Gives, for each key, the index of its prefix and then the key;
// and at the end the index of the first prefix that is not finished.
Napi::Value ScanPrefixes(const Call& call) {
  Connection& connection = Connection::Of(call);
  const auto family = FamilyOf(call);
  const SharedSnapshot snapshot = ToSnapshot(connection, call[2]);
  const Slice prefixes = ToBytes(call[3]);
  const size_t prefix_length = std::max(1u, ToUint(call[4]));
  const Slice start = ToBytes(call[5]), end = ToBytes(call[6]);
  const size_t key_length = ToUint(call[7]);
  const uint32_t count = prefixes.size() / prefix_length;

  rocksdb::ReadOptions options;
  options.snapshot = snapshot.get();
  options.total_order_seek = true;
  options.iterate_upper_bound = &end;
  const std::unique_ptr<rocksdb::Iterator> iterator(family->db->NewIterator(options, family->handle));

  std::string found;
  uint32_t index = 0, room = ToUint(call[8]);
  if (start.compare(end) < 0) iterator->Seek(start);
  for (; index < count && iterator->Valid(); index++) {
    const Slice prefix(prefixes.data() + index * prefix_length, prefix_length);
    const auto is_behind = [&] { return iterator->Valid() && iterator->key().compare(prefix) < 0; };
    for (int step = 0; step < kStepsBeforeSeek && is_behind(); step++) iterator->Next();
    if (is_behind()) iterator->Seek(prefix);
    for (; room > 0 && iterator->Valid() && iterator->key().starts_with(prefix); iterator->Next(), room--) {
      if (iterator->key().size() != key_length) throw Failure{"Corruption", "an index key has the wrong length"};
      PutUint32(found, index);
      found.append(iterator->key().data(), key_length);
    }
    if (room == 0) break;
  }
  Check(iterator->status());
  PutUint32(found, iterator->Valid() ? index : count);
  return BufferOf(call.Env(), found);
}

Napi::Value ApproximateSizeInPlace(const Call& call) {
  const auto family = FamilyOf(call);
  rocksdb::SizeApproximationOptions options;
  options.include_memtables = true;
  const rocksdb::Range range(ToBytes(call[2]), ToBytes(call[3]));
  uint64_t size = 0;
  if (range.start.compare(range.limit) < 0) Check(family->db->GetApproximateSizes(options, family->handle, &range, 1, &size));
  return Napi::Number::New(call.Env(), double(size));
}

}  // namespace

void ExportPrefixScan(Napi::Object exports) {
  Export(exports, "scanPrefixes", ScanPrefixes);
  Export(exports, "approximateSizeInPlace", ApproximateSizeInPlace);
}

}  // namespace moraine
