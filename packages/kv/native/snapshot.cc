#include "snapshot.h"

namespace moraine {

SharedSnapshot ToSnapshot(Connection& connection, Napi::Value id) {
  return ToInt64(id) <= 0 ? nullptr : connection.snapshots.At(id);
}

SharedSnapshot TakeSnapshot(Store& store) {
  if (!store.writable()) return nullptr;
  rocksdb::DB* db = &store.db();
  return SharedSnapshot(db->GetSnapshot(), [db](const rocksdb::Snapshot* held) { db->ReleaseSnapshot(held); });
}

SharedSnapshot ToSnapshotForLater(Connection& connection, Napi::Value id) {
  return ToInt64(id) < 0 ? TakeSnapshot(connection.store()) : ToSnapshot(connection, id);
}

namespace {

Napi::Value OpenSnapshot(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.snapshots.Add(call.Env(), TakeSnapshot(connection.store()));
}

Napi::Value CloseSnapshot(const Call& call) { return Connection::Of(call).snapshots.Remove(call[1]); }

Napi::Value Sequence(const Call& call) {
  Connection& connection = Connection::Of(call);
  const SharedSnapshot snapshot = ToSnapshot(connection, call[1]);
  const uint64_t sequence =
      snapshot ? snapshot->GetSequenceNumber() : connection.store().db().GetLatestSequenceNumber();
  return Napi::Number::New(call.Env(), static_cast<double>(sequence));
}

}  // namespace

void ExportSnapshots(Napi::Object exports) {
  Export(exports, "openSnapshot", OpenSnapshot);
  Export(exports, "closeSnapshot", CloseSnapshot);
  Export(exports, "sequence", Sequence);
}

}  // namespace moraine
