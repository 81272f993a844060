// RocksDB's text log, the file LOG.
#pragma once

#include <rocksdb/options.h>

namespace moraine {

std::shared_ptr<rocksdb::Logger> NewSilentLogger();

// Drops the lines that it cannot write. After one such line, a build with assertions would abort at the next.
std::shared_ptr<rocksdb::Logger> NewForgivingLogger(const std::string& path, rocksdb::DBOptions options);

}  // namespace moraine
