// Gives the memory of an evicted block to the next new one, whichever thread reads that. glibc would hand it back to the
// arena of the thread that first had it, so each reading thread could come to hold a cache's worth.
#pragma once

#include <rocksdb/memory_allocator.h>

#include <memory>

namespace moraine {

// One for the process.
std::shared_ptr<rocksdb::MemoryAllocator> SharedBlockAllocator();

}  // namespace moraine
