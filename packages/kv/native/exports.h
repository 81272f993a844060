// The parts of the addon that only JavaScript calls. src/addon.ts declares their functions.
#pragma once

#include "binding.h"

namespace moraine {

void ExportBackups(Napi::Object exports);
void ExportChecksums(Napi::Object exports);
void ExportCursors(Napi::Object exports);
void ExportFolders(Napi::Object exports);
void ExportInsight(Napi::Object exports);
void ExportPeek(Napi::Object exports);
void ExportPrefixScan(Napi::Object exports);
void ExportMultiGet(Napi::Object exports);
void ExportReads(Napi::Object exports);
void ExportSortedFiles(Napi::Object exports);
void ExportUpkeep(Napi::Object exports);
void ExportWrites(Napi::Object exports);

}  // namespace moraine
