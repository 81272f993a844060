// Point reads of many keys at one moment.
#include "exports.h"
#include "packing.h"
#include "snapshot.h"

namespace moraine {
namespace {

// The request is a family id and a sized key for each key. The answer is a sized value, or kAbsent, for each,
// and then one byte of `ChunkFlag`s.
class MultiGet {
 public:
  MultiGet(Store& store, Slice request) : store_(store), began_(store.rows().now()) {
    uint32_t id;
    for (Slice key; TakeUint32(request, id) && TakeSized(request, key);) {
      if (ids_.empty() || id != ids_.back()) families_.try_emplace(id, store.family(id));
      ids_.push_back(id);
      keys_.push_back(key);
    }
  }

  std::optional<std::string> FromRowsAlone() {
    Packer answer;
    size_t found = 0;
    for (size_t start = 0; start < keys_.size(); start += CachedRows::kGroup) {
      const size_t end = FindRows(start, [&](size_t, const Slice& value) {
        if (found++ == 0) answer.Reserve(std::min<size_t>(keys_.size(), 1024) * (value.size() + 4));
        answer.Add(value);
      });
      if (found < end) return std::nullopt;
    }
    return store_.rows().QuietSince(began_) ? std::optional(answer.Finish()) : std::nullopt;
  }

  std::string At(SharedSnapshot snapshot) {
    const bool latest = !snapshot;
    std::vector<std::optional<std::string>> rows(keys_.size());
    bool has_rows = false;
    for (size_t start = 0; latest && start < keys_.size(); start += CachedRows::kGroup) {
      FindRows(start, [&](size_t i, const Slice& value) {
        rows[i] = value.ToString();
        has_rows = true;
      });
    }
    // The other keys must be read as they were when these rows were found.
    if (has_rows) snapshot = TakeSnapshot(store_);
    if (has_rows && !store_.rows().QuietSince(began_)) rows.assign(keys_.size(), std::nullopt);

    std::vector<rocksdb::ColumnFamilyHandle*> handles;
    std::vector<Slice> keys;
    for (size_t i = 0; i < keys_.size(); i++) {
      if (rows[i]) continue;
      handles.push_back(families_[ids_[i]]->handle);
      keys.push_back(keys_[i]);
    }
    std::vector<rocksdb::PinnableSlice> values(keys.size());
    std::vector<Status> statuses(keys.size());
    rocksdb::ReadOptions options;
    options.snapshot = snapshot.get();
    if (!keys.empty() && families_.size() == 1) {
      store_.db().MultiGet(options, handles[0], keys.size(), keys.data(), values.data(), statuses.data());
    } else if (!keys.empty()) {
      store_.db().MultiGet(options, keys.size(), handles.data(), keys.data(), values.data(), statuses.data());
    }

    size_t size = 4 * keys_.size();
    for (const auto& row : rows) size += row ? row->size() : 0;
    for (const auto& value : values) size += value.size();
    Packer answer;
    answer.Reserve(size);
    for (size_t i = 0, next = 0; i < keys_.size(); next += !rows[i++]) {
      if (rows[i]) {
        answer.Add(*rows[i]);
      } else if (statuses[next].IsNotFound()) {
        answer.AddAbsent();
      } else {
        Check(statuses[next]);
        answer.Add(values[next]);
        if (latest) store_.rows().Keep(*families_[ids_[i]], keys_[i], values[next], began_);
      }
    }
    return answer.Finish();
  }

 private:
  // Looks for one group of keys, and returns where it ends.
  template <typename Found>
  size_t FindRows(size_t start, Found found) {
    const size_t count = std::min(CachedRows::kGroup, keys_.size() - start);
    store_.rows().Find(&ids_[start], &keys_[start], count, [&](size_t i, const Slice& value) { found(start + i, value); });
    return start + count;
  }

  Store& store_;
  const CachedRows::Moment began_;
  std::map<uint32_t, std::shared_ptr<Family>> families_;
  std::vector<uint32_t> ids_;
  std::vector<Slice> keys_;
};

// `undefined` if it may use cached rows only, and they are not enough.
Napi::Value GetManyInPlace(const Call& call) {
  Connection& connection = Connection::Of(call);
  const SharedSnapshot snapshot = ToSnapshot(connection, call[2]);
  MultiGet read(connection.store(), ToBytes(call[1]));
  if (const auto answer = snapshot ? std::nullopt : read.FromRowsAlone()) return BufferOf(call.Env(), *answer);
  // RocksDB 7's MultiGet reads from the disk even when told to use the block cache only.
  return ToBool(call[3]) ? call.Env().Undefined() : BufferOf(call.Env(), read.At(snapshot));
}

Napi::Value GetManyOnPool(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kRead,
                        [request = ToBytes(call[1]).ToString(), snapshot = ToSnapshotForLater(connection, call[2])](
                            Store& store) { return FinishWithBytes(MultiGet(store, request).At(snapshot)); });
}

}  // namespace

void ExportMultiGet(Napi::Object exports) {
  Export(exports, "getManyInPlace", GetManyInPlace);
  Export(exports, "getMany", GetManyOnPool);
}

}  // namespace moraine
