// Write batches, which JavaScript encodes in RocksDB's own format.
#include <thread>

#include "batch_visitor.h"
#include "connection.h"
#include "exports.h"
#include "packing.h"

namespace moraine {
namespace {

// The numbers are those of `WriteOutcome` in src/addon.ts.
enum Outcome : char { kWritten, kConflict, kFamilyDropped, kWouldWait };

// A batch starts with a sequence number of 8 bytes and a count of 4.
constexpr size_t kCountOffset = 8;
constexpr size_t kHeaderSize = 12;

struct PendingWrite {
  rocksdb::WriteBatch batch;
  // The keys that must not have changed: a family id, a sequence number in two halves, and a sized key for each.
  std::optional<std::string> guards;
};

PendingWrite ToPendingWrite(const Slice& batch, Napi::Value guards) {
  if (batch.size() < kHeaderSize) throw Failure{"InvalidArgument", "a write batch has no header"};
  return {rocksdb::WriteBatch(batch.ToString()), ToOptionalBytes(guards)};
}

bool GuardsHold(Store& store, Slice guards) {
  uint32_t family, low, high;
  Slice key;
  while (TakeUint32(guards, family) && TakeUint32(guards, low) && TakeUint32(guards, high) && TakeSized(guards, key)) {
    if (store.history.ChangedAfter(static_cast<uint64_t>(high) << 32 | low, family, key)) return false;
  }
  return true;
}

// RocksDB answers a write to a dropped family by refusing all later writes, to any family.
bool FamiliesExist(Store& store, const rocksdb::WriteBatch& batch) {
  uint32_t known = 0;
  const auto check = [&](Record, uint32_t id, const Slice&, const Slice&) {
    if (id != known && !store.has_family(id)) return Status::InvalidArgument();
    known = id;
    return Status::OK();
  };
  return !store.has_dropped_families || VisitBatch(batch, check).ok();
}

Outcome Admit(Store& store, const PendingWrite& write) {
  if (!FamiliesExist(store, write.batch)) return kFamilyDropped;
  return !write.guards || GuardsHold(store, *write.guards) ? kWritten : kConflict;
}

Status Apply(Store& store, const rocksdb::WriteOptions& options, rocksdb::WriteBatch& batch) {
  if (batch.Count() == 0 && !options.sync) return Status::OK();
  Status status = store.disk().CheckRoomForFirstWrite(store.db(), batch.GetDataSize());
  if (status.ok()) {
    const CachedRows::Writing writing(store.rows());
    store.rows().Forget(batch);
    status = store.db().Write(options, &batch);
  }
  // Checked after the write: a transaction that starts later than this sees the write, and needs no record of it.
  if (status.ok() && store.history.watched()) store.history.Add(batch, store.db().GetLatestSequenceNumber());
  return status;
}

// Waits out a full stop here, not in RocksDB, where a waiting writer would hold up flushes and changes of options.
Status ApplyPatiently(Store& store, rocksdb::WriteOptions options, rocksdb::WriteBatch& batch,
                      const std::atomic<bool>& closing) {
  for (;;) {
    if (const Status resumed = store.disk().Resume(store.db()); !resumed.ok()) return resumed;
    uint64_t stopped = 0;
    store.db().GetIntProperty(rocksdb::DB::Properties::kIsWriteStopped, &stopped);
    options.no_slowdown = stopped;
    const Status status = Apply(store, options, batch);
    if (!status.IsIncomplete() || status.ToString().find("Write stall") == std::string::npos) return status;
    if (closing) return Status::ShutdownInProgress();
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

// Joins the admitted writes into one batch, so that they share one log record and one fsync.
std::string WriteGroup(Store& store, const rocksdb::WriteOptions& options, std::vector<PendingWrite>& writes,
                       const std::atomic<bool>& closing) {
  std::lock_guard gate(store.write_gate);
  std::string outcomes;
  if (writes.size() == 1) {
    outcomes.push_back(Admit(store, writes[0]));
    if (outcomes[0] == kWritten) Check(ApplyPatiently(store, options, writes[0].batch, closing));
    return outcomes;
  }

  std::string joined(kHeaderSize, 0);
  uint32_t count = 0;
  const uint64_t next_sequence = store.db().GetLatestSequenceNumber() + 1;
  for (const PendingWrite& write : writes) {
    outcomes.push_back(Admit(store, write));
    if (outcomes.back() != kWritten) continue;
    // The guards of the writes behind it must see this one.
    if (store.history.watched()) store.history.Add(write.batch, next_sequence);
    joined.append(write.batch.Data(), kHeaderSize);
    count += write.batch.Count();
  }
  SetUint32(joined.data() + kCountOffset, count);
  rocksdb::WriteBatch batch(std::move(joined));
  Check(ApplyPatiently(store, options, batch, closing));
  return outcomes;
}

rocksdb::WriteOptions WritingWith(Store& store, Napi::Value wal) {
  rocksdb::WriteOptions options;
  options.disableWAL = !ToBool(wal);
  if (options.disableWAL) store.has_unlogged_writes = true;
  return options;
}

Outcome TryWrite(Store& store, rocksdb::WriteOptions options, PendingWrite write) {
  std::unique_lock gate(store.write_gate, std::try_to_lock);
  if (!gate || store.slow_sections > 0 || store.disk().out_of_room()) return kWouldWait;
  const Outcome outcome = Admit(store, write);
  if (outcome != kWritten) return outcome;
  options.no_slowdown = true;
  const Status status = Apply(store, options, write.batch);
  if (status.IsIncomplete()) return kWouldWait;
  Check(status);
  return kWritten;
}

Napi::Value WriteInPlace(const Call& call) {
  Store& store = Connection::Of(call).store();
  PendingWrite write = ToPendingWrite(ToBytes(call[1], call[2]), call[3]);
  return Napi::Number::New(call.Env(), TryWrite(store, WritingWith(store, call[4]), std::move(write)));
}

Napi::Value WriteOnPool(const Call& call) {
  Connection& connection = Connection::Of(call);
  auto writes = ToVector(call[1], [](Napi::Value value) {
    const auto write = value.As<Napi::Object>();
    return ToPendingWrite(ToBytes(write["batch"]), write["guards"]);
  });
  rocksdb::WriteOptions options = WritingWith(connection.store(), call[3]);
  options.sync = ToBool(call[2]);
  return connection.Run(call, Lane::kWrite,
                        [writes = std::move(writes), options, closing = &connection.closing](Store& store) mutable {
                          return FinishWithBytes(WriteGroup(store, options, writes, *closing));
                        });
}

// Writes one key straight to a table file, where `peek` finds it: it is either there or was never written.
Napi::Value PutFlushed(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kWrite,
                        [family = FamilyOf(call), key = ToText(call[2]), value = ToText(call[3]),
                         closing = &connection.closing](Store& store) -> Finish {
                          rocksdb::WriteBatch batch;
                          Check(batch.Put(family->handle, key, value));
                          rocksdb::WriteOptions options;
                          options.disableWAL = true;
                          {
                            std::lock_guard gate(store.write_gate);
                            Check(ApplyPatiently(store, options, batch, *closing));
                          }
                          Check(store.Flush(*family));
                          return nullptr;
                        });
}

Napi::Value OpenWatch(const Call& call) {
  Connection& connection = Connection::Of(call);
  Store& store = connection.store();
  return connection.watches.Add(call.Env(), std::make_shared<WriteHistory::Watch>(store.history, store.db()));
}

Napi::Value CloseWatch(const Call& call) { return Connection::Of(call).watches.Remove(call[1]); }

Napi::Value Unchanged(const Call& call) {
  return Napi::Boolean::New(call.Env(), GuardsHold(Connection::Of(call).store(), ToBytes(call[1])));
}

}  // namespace

void ExportWrites(Napi::Object exports) {
  Export(exports, "writeInPlace", WriteInPlace);
  Export(exports, "write", WriteOnPool);
  Export(exports, "putFlushed", PutFlushed);
  Export(exports, "openWatch", OpenWatch);
  Export(exports, "closeWatch", CloseWatch);
  Export(exports, "unchanged", Unchanged);
}

}  // namespace moraine
