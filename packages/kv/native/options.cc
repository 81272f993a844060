#include "options.h"

#include <rocksdb/convenience.h>
#include <rocksdb/table.h>

#include "connection.h"

namespace moraine {
namespace {

rocksdb::ConfigOptions StrictParsing() {
  rocksdb::ConfigOptions config;
  config.ignore_unsupported_options = false;
  config.input_strings_escaped = false;
  return config;
}

void CheckOptions(const Status& status) {
  if (!status.ok()) throw Failure{"InvalidOption", status.ToString()};
}

Napi::Value DefaultOptions(const Call& call) {
  std::string database, family, table;
  Check(rocksdb::GetStringFromDBOptions(StrictParsing(), rocksdb::DBOptions(), &database));
  Check(rocksdb::GetStringFromColumnFamilyOptions(StrictParsing(), rocksdb::ColumnFamilyOptions(), &family));
  Check(rocksdb::ColumnFamilyOptions().table_factory->GetOptionString(StrictParsing(), &table));
  Napi::Object defaults = Napi::Object::New(call.Env());
  defaults.Set("database", database);
  defaults.Set("family", family + "block_based_table_factory={" + table + "}");
  return defaults;
}

Napi::Value CheckFamilyOptions(const Call& call) {
  ParseFamilyOptions(rocksdb::ColumnFamilyOptions(), ToText(call[0]));
  return call.Env().Undefined();
}

Napi::Value SetOptions(const Call& call) {
  std::unordered_map<std::string, std::string> changes;
  CheckOptions(rocksdb::StringToMap(ToText(call[2]), &changes));
  return Connection::Of(call).Run(call, Lane::kUpkeep, [family = FamilyOf(call), changes](Store& store) -> Finish {
    const Store::SlowSection slow(store);
    if (changes.count("enable_blob_files")) family->may_have_blobs = true;
    const Status status = store.db().SetOptions(family->handle, changes);
    if (status.IsIOError()) Check(status);
    CheckOptions(status);
    return nullptr;
  });
}

}  // namespace

rocksdb::DBOptions ParseDatabaseOptions(const std::string& text) {
  rocksdb::DBOptions options;
  CheckOptions(rocksdb::GetDBOptionsFromString(StrictParsing(), rocksdb::DBOptions(), text, &options));
  return options;
}

rocksdb::ColumnFamilyOptions ParseFamilyOptions(const rocksdb::ColumnFamilyOptions& base, const std::string& text) {
  rocksdb::ColumnFamilyOptions options;
  CheckOptions(rocksdb::GetColumnFamilyOptionsFromString(StrictParsing(), base, text, &options));
  return options;
}

void ExportOptions(Napi::Object exports) {
  Export(exports, "defaultOptions", DefaultOptions);
  Export(exports, "checkFamilyOptions", CheckFamilyOptions);
  Export(exports, "setOptions", SetOptions);
}

}  // namespace moraine
