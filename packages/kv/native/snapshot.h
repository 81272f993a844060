#pragma once

#include "connection.h"

namespace moraine {

// nullptr for the number 0, which means the latest state.
SharedSnapshot ToSnapshot(Connection& connection, Napi::Value id);
void ExportSnapshots(Napi::Object exports);

}  // namespace moraine
