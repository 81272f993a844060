// Point reads, of one key.
#include "exports.h"
#include "snapshot.h"

namespace moraine {
namespace {

constexpr int kMissing = -1;
constexpr int kNotCached = -2;

rocksdb::ReadOptions ReadingAt(const SharedSnapshot& snapshot) {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot.get();
  return options;
}

// The key comes in `scratch`, and a value that fits goes back in it: then the result is its length.
Napi::Value GetInPlace(const Call& call) {
  Connection& connection = Connection::Of(call);
  Store& store = connection.store();
  const auto family = store.family(ToUint(call[1]));
  const Slice scratch = ToBytes(call[2]);
  const Slice key(scratch.data(), std::min<size_t>(scratch.size(), ToUint(call[3])));
  rocksdb::ReadOptions options = ReadingAt(ToSnapshot(connection, call[4]));
  const auto give = [&](const Slice& value) {
    std::memcpy(const_cast<char*>(scratch.data()), value.data(), value.size());
    return static_cast<int>(value.size());
  };
  if (!options.snapshot && scratch.size() >= RowTable::kLargestRow) {
    int size = kNotCached;
    store.rows().Find(&family->id, &key, 1, [&](size_t, const Slice& value) { size = give(value); });
    if (size != kNotCached) return Napi::Number::New(call.Env(), size);
  }

  const bool cached_only = ToBool(call[5]);
  // RocksDB 7 aborts when this tier meets operands on top of a blob.
  if (cached_only && family->may_have_blobs && family->hooks->Get().merge != MergeKind::kNone) {
    return Napi::Number::New(call.Env(), kNotCached);
  }
  if (cached_only) options.read_tier = rocksdb::kBlockCacheTier;

  const CachedRows::Moment began = store.rows().now();
  rocksdb::PinnableSlice value;
  const Status status = store.db().Get(options, family->handle, key, &value);
  if (status.IsNotFound()) return Napi::Number::New(call.Env(), kMissing);
  // For a table that is not open, this tier answers "found" with an empty value.
  const bool unsure = status.IsIncomplete() || (status.ok() && value.empty() && !store.keeps_tables_open());
  if (cached_only && unsure) return Napi::Number::New(call.Env(), kNotCached);
  Check(status);
  if (!options.snapshot) store.rows().Keep(*family, key, value, began);
  return value.size() > scratch.size() ? BufferOf(call.Env(), value) : Napi::Number::New(call.Env(), give(value));
}

Napi::Value GetOnPool(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kRead,
                        [family = FamilyOf(call), key = ToBytes(call[2], call[3]).ToString(),
                         snapshot = ToSnapshotForLater(connection, call[4])](Store& store) -> Finish {
                          const CachedRows::Moment began = store.rows().now();
                          std::string value;
                          const Status status = store.db().Get(ReadingAt(snapshot), family->handle, key, &value);
                          if (status.IsNotFound()) return nullptr;
                          Check(status);
                          if (!snapshot) store.rows().Keep(*family, key, value, began);
                          return FinishWithBytes(std::move(value));
                        });
}

}  // namespace

void ExportReads(Napi::Object exports) {
  Export(exports, "getInPlace", GetInPlace);
  Export(exports, "get", GetOnPool);
}

}  // namespace moraine
