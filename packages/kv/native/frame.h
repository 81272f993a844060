// The header that values carry in families with a TTL or a JavaScript merge operator.
// docs/formats/kv-frame.md specifies it, and src/frame.ts is its other half.
#pragma once

#include <chrono>

#include "binding.h"

namespace moraine {

struct Frame {
  static constexpr uint8_t kVersion1 = 0x10, kHasExpiry = 1, kUnmerged = 2, kHasWriteTime = 4;
  static constexpr size_t kTimeSize = 6;

  // Times are milliseconds since the epoch; 0 is none.
  uint64_t expiry = 0;
  uint64_t written = 0;
  bool unmerged = false;
  Slice body;

  static std::optional<Frame> Parse(Slice stored) {
    if (stored.empty() || (stored[0] & 0xf8) != kVersion1) return std::nullopt;
    const uint8_t tag = stored[0];
    stored.remove_prefix(1);
    Frame frame;
    frame.unmerged = tag & kUnmerged;
    if ((tag & kHasExpiry) && !TakeTime(stored, frame.expiry)) return std::nullopt;
    if ((tag & kHasWriteTime) && !TakeTime(stored, frame.written)) return std::nullopt;
    frame.body = stored;
    return frame;
  }

  std::string Encode() const {
    const int flags = (expiry ? kHasExpiry : 0) | (unmerged ? kUnmerged : 0) | (written ? kHasWriteTime : 0);
    std::string out(1, static_cast<char>(kVersion1 | flags));
    for (const uint64_t time : {expiry, written}) {
      for (size_t i = 0; time && i < kTimeSize; i++) out.push_back(static_cast<char>(time >> (8 * i)));
    }
    out.append(body.data(), body.size());
    return out;
  }

  bool ExpiredAt(uint64_t time) const { return expiry != 0 && expiry <= time; }

  static uint64_t Now() {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration_cast<std::chrono::milliseconds>(now).count();
  }

 private:
  static bool TakeTime(Slice& in, uint64_t& time) {
    if (in.size() < kTimeSize) return false;
    for (size_t i = 0; i < kTimeSize; i++) time |= static_cast<uint64_t>(static_cast<uint8_t>(in[i])) << (8 * i);
    in.remove_prefix(kTimeSize);
    return true;
  }
};

}  // namespace moraine
