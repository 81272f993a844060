#include "block_cache.h"
#include "connection.h"
#include "exports.h"
#include "merge_operator.h"
#include "meter.h"
#include "options.h"
#include "rate_limiter.h"
#include "snapshot.h"

static Napi::Object Initialize(Napi::Env env, Napi::Object exports) {
  using namespace moraine;
  Context::Install(env);
  StopPerfCounters();
  for (auto add : {ExportBlockCache, ExportConnections, ExportCursors, ExportFamilies, ExportInsight, ExportMerge,
                   ExportOptions, ExportPeek, ExportRateLimiter, ExportReads, ExportSnapshots, ExportSortedFiles,
                   ExportPrefixScan, ExportUpkeep, ExportWrites, ExportBackups, ExportChecksums, ExportFolders,
                   ExportMeter, ExportMultiGet}) {
    add(exports);
  }
  return exports;
}

NODE_API_MODULE(moraine_kv, Initialize)
