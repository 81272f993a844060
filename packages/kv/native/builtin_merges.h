// The merge operators that never call JavaScript. None can fail.
#pragma once

#include "family.h"

namespace moraine {

// `parts` is the existing value, if there is one, and then the operands.
std::string MergeBuiltin(MergeKind kind, const std::vector<Slice>& parts);

// Whether merging these operands ahead of the rest gives the same result as merging all in order.
bool CanMergeEarly(MergeKind kind, const std::vector<Slice>& operands);

}  // namespace moraine
