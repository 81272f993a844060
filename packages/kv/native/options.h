// RocksDB's options, which cross from JavaScript in RocksDB's own text form.
#pragma once

#include "binding.h"

namespace moraine {

rocksdb::DBOptions ParseDatabaseOptions(const std::string& text);
rocksdb::ColumnFamilyOptions ParseFamilyOptions(const rocksdb::ColumnFamilyOptions& base, const std::string& text);
void ExportOptions(Napi::Object exports);

}  // namespace moraine
