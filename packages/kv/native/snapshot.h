#pragma once

#include "connection.h"

namespace moraine {

// nullptr for the number 0, which means the latest state.
SharedSnapshot ToSnapshot(Connection& connection, Napi::Value id);
// For a read that runs later, on the pool. There the number -1 means the state at this call.
SharedSnapshot ToSnapshotForLater(Connection& connection, Napi::Value id);
// nullptr for a read-only store, whose state never changes.
SharedSnapshot TakeSnapshot(Store& store);
void ExportSnapshots(Napi::Object exports);

}  // namespace moraine
