#pragma once

#include <algorithm>
#include <chrono>

namespace moraine {

// Spins for a moment: where an answer is due within microseconds, that beats sleeping and being woken. It lasts long
// enough for a sleeping partner to wake and join in. Where the two cannot run at once, it is tried ever less often.
template <typename Condition>
bool SpinUntil(Condition condition) {
  thread_local int failures = 0, skips = 0;
  if (skips > 0) {
    skips--;
    return false;
  }
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(150);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) {
      failures = std::min(failures + 1, 7);
      skips = (1 << failures) / 2 - 1;
      return false;
    }
  }
  failures = 0;
  return true;
}

}  // namespace moraine
