// Threads of our own. On libuv's four, a few compactions would hold up every read and all of Node's file I/O.
#pragma once

#include <functional>

namespace moraine {

enum class Lane {
  kRead,    // waits for the disk only
  kWrite,   // may wait for a stall to end; one at a time for each connection
  kUpkeep,  // may wait for flushes and compactions
};

// RocksDB counts every comparison for each thread unless told not to, and nobody reads the counts.
void StopPerfCounters();

// Each lane starts threads as it needs them, up to its limit.
void Submit(Lane lane, std::function<void()> task);

}  // namespace moraine
