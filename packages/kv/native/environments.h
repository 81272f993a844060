// The file systems that databases run on, other than the plain one.
#pragma once

#include <rocksdb/env.h>

namespace moraine {

std::unique_ptr<rocksdb::Env> NewMemoryEnv();

// Hides the write-ahead logs, for a reader of flushed data that need not replay them.
std::unique_ptr<rocksdb::Env> NewEnvWithoutLogs();

// For opening `path` beside a live writer. RocksDB reads the manifest and then lists the logs, so it would silently
// miss a log that was flushed and deleted in between. Here that listing fails with "No such file or directory".
std::unique_ptr<rocksdb::Env> NewEnvExpectingLogs(const std::string& path);

}  // namespace moraine
