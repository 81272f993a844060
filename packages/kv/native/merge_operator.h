// The one merge operator of every family; the family's rules say what it does.
//
// For a JavaScript operator it packs the existing value and the operands into one "unmerged" value, which JavaScript
// merges when it reads it. Only a compaction asks JavaScript from here, and stores the unmerged value if no answer
// comes. So reads, flushes and recovery never wait for JavaScript, and a missing or throwing operator loses nothing.
#pragma once

#include <rocksdb/merge_operator.h>

#include "family.h"

namespace moraine {

std::shared_ptr<rocksdb::MergeOperator> NewMergeOperator(std::shared_ptr<FamilyHooks> hooks);
void ExportMerge(Napi::Object exports);

}  // namespace moraine
