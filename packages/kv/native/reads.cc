// Point reads, of one key or of many.
#include "exports.h"
#include "packing.h"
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
  const bool cached_only = ToBool(call[5]);
  // RocksDB 7 aborts when this tier meets operands on top of a blob.
  if (cached_only && family->may_have_blobs && family->hooks->Get().merge != MergeKind::kNone) {
    return Napi::Number::New(call.Env(), kNotCached);
  }
  if (cached_only) options.read_tier = rocksdb::kBlockCacheTier;

  rocksdb::PinnableSlice value;
  const Status status = store.db().Get(options, family->handle, key, &value);
  if (status.IsNotFound()) return Napi::Number::New(call.Env(), kMissing);
  // For a table that is not open, this tier answers "found" with an empty value.
  const bool unsure = status.IsIncomplete() || (status.ok() && value.empty() && !store.keeps_tables_open());
  if (cached_only && unsure) return Napi::Number::New(call.Env(), kNotCached);
  Check(status);
  if (value.size() > scratch.size()) return BufferOf(call.Env(), value);
  std::memcpy(const_cast<char*>(scratch.data()), value.data(), value.size());
  return Napi::Number::New(call.Env(), static_cast<double>(value.size()));
}

Napi::Value GetOnPool(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kRead,
                        [family = FamilyOf(call), key = ToBytes(call[2], call[3]).ToString(),
                         snapshot = ToSnapshotForLater(connection, call[4])](Store& store) -> Finish {
                          std::string value;
                          const Status status = store.db().Get(ReadingAt(snapshot), family->handle, key, &value);
                          if (status.IsNotFound()) return nullptr;
                          Check(status);
                          return FinishWithBytes(std::move(value));
                        });
}

// The request is a family id and a sized key for each key; the answer a sized value, or kAbsent, for each.
std::string MultiGet(Store& store, Slice request, const SharedSnapshot& snapshot) {
  std::map<uint32_t, std::shared_ptr<Family>> families;
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  std::vector<Slice> keys;
  uint32_t id;
  for (Slice key; TakeUint32(request, id) && TakeSized(request, key);) {
    auto& family = families[id];
    if (!family) family = store.family(id);
    handles.push_back(family->handle);
    keys.push_back(key);
  }

  const size_t count = keys.size();
  std::vector<rocksdb::PinnableSlice> values(count);
  std::vector<Status> statuses(count);
  const rocksdb::ReadOptions options = ReadingAt(snapshot);
  if (families.size() == 1) {
    store.db().MultiGet(options, handles[0], count, keys.data(), values.data(), statuses.data());
  } else if (count > 0) {
    store.db().MultiGet(options, count, handles.data(), keys.data(), values.data(), statuses.data());
  }

  size_t size = 4 * count;
  for (const auto& value : values) size += value.size();
  std::string answer;
  answer.reserve(size);
  for (size_t i = 0; i < count; i++) {
    if (statuses[i].IsNotFound()) {
      PutUint32(answer, kAbsent);
    } else {
      Check(statuses[i]);
      PutSized(answer, values[i]);
    }
  }
  return answer;
}

Napi::Value GetManyInPlace(const Call& call) {
  Connection& connection = Connection::Of(call);
  return BufferOf(call.Env(), MultiGet(connection.store(), ToBytes(call[1]), ToSnapshot(connection, call[2])));
}

// Always on the pool: RocksDB 7's MultiGet reads from the disk even when told to use the cache only.
Napi::Value GetManyOnPool(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kRead,
                        [request = ToBytes(call[1]).ToString(), snapshot = ToSnapshotForLater(connection, call[2])](
                            Store& store) { return FinishWithBytes(MultiGet(store, request, snapshot)); });
}

}  // namespace

void ExportReads(Napi::Object exports) {
  Export(exports, "getInPlace", GetInPlace);
  Export(exports, "get", GetOnPool);
  Export(exports, "getManyInPlace", GetManyInPlace);
  Export(exports, "getMany", GetManyOnPool);
}

}  // namespace moraine
