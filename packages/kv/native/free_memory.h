// glibc keeps a freed block for the thread that first had it. So a full cache, in which one thread's blocks give way to
// another's or to rows, would come to take several times its size.
#pragma once

#include <rocksdb/cache.h>
#include <rocksdb/version.h>

#include <memory>

namespace moraine {

// While this cache lives and is full, free memory goes back to the system whenever the process has grown.
void ReturnFreeMemoryOf(std::weak_ptr<rocksdb::Cache> cache);

}  // namespace moraine
