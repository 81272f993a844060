// The one compaction filter of every family: it removes what has expired, and asks JavaScript about the rest.
#pragma once

#include <rocksdb/compaction_filter.h>

#include "family.h"

namespace moraine {

std::shared_ptr<rocksdb::CompactionFilterFactory> NewCompactionFilterFactory(std::shared_ptr<FamilyHooks> hooks);

// Asks JavaScript about the family that this thread is compacting. On any other thread there is no answer.
std::optional<std::string> AskInCompaction(Bridge::Question question, const Slice& key, const Slice& bytes,
                                           int level = 0);

}  // namespace moraine
