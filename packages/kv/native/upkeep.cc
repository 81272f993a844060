// Flushes and compactions.
#include "connection.h"
#include "exports.h"

namespace moraine {
namespace {

Napi::Value FlushFamily(const Call& call) {
  return Connection::Of(call).Run(call, Lane::kUpkeep, [family = FamilyOf(call)](Store& store) -> Finish {
    Check(store.Flush(*family));
    return nullptr;
  });
}

Napi::Value CompactFamily(const Call& call) {
  Connection& connection = Connection::Of(call);
  rocksdb::CompactRangeOptions options;
  options.allow_write_stall = true;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  options.canceled = &connection.closing;
  return connection.Run(call, Lane::kUpkeep,
                        [options, family = FamilyOf(call), from = ToOptionalBytes(call[2]),
                         to = ToOptionalBytes(call[3])](Store& store) -> Finish {
                          Check(store.disk().Resume(store.db()));
                          const Slice begin = from ? *from : Slice(), end = to ? *to : Slice();
                          Check(store.db().CompactRange(options, family->handle, from ? &begin : nullptr,
                                                        to ? &end : nullptr));
                          return nullptr;
                        });
}

}  // namespace

void ExportUpkeep(Napi::Object exports) {
  Export(exports, "flush", FlushFamily);
  Export(exports, "compact", CompactFamily);
}

}  // namespace moraine
