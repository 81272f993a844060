// Byte strings in bulk: each is a 32-bit little-endian length, then its bytes.
#pragma once

#include <rocksdb/slice.h>

#include <cstdint>
#include <cstring>
#include <string>

namespace moraine {

// In place of a length: there is no such value.
constexpr uint32_t kAbsent = 0xffffffff;

inline void SetUint32(char* target, uint32_t number) {
  for (int i = 0; i < 4; i++) target[i] = static_cast<char>(number >> (8 * i));
}

inline void PutUint32(std::string& out, uint32_t number) {
  char bytes[4];
  SetUint32(bytes, number);
  out.append(bytes, 4);
}

inline void PutSized(std::string& out, const rocksdb::Slice& bytes) {
  PutUint32(out, static_cast<uint32_t>(bytes.size()));
  out.append(bytes.data(), bytes.size());
}

// The numbers are those of `ChunkFlag` in src/addon.ts.
enum ChunkFlag { kLastChunk = 1, kAllAscii = 2 };

// Makes an answer for JavaScript: sized strings, then one byte of flags.
class Packer {
 public:
  void Reserve(size_t size) { packed_.reserve(size + 1); }
  size_t size() const { return packed_.size(); }
  void AddAbsent() { PutUint32(packed_, kAbsent); }

  void Add(const rocksdb::Slice& bytes) {
    PutSized(packed_, bytes);
    if (seen_ & kHighBits) return;
    uint64_t seen = 0, word;
    size_t i = 0;
    for (; i + 8 <= bytes.size(); i += 8) {
      std::memcpy(&word, bytes.data() + i, 8);
      seen |= word;
    }
    for (; i < bytes.size(); i++) seen |= static_cast<uint8_t>(bytes.data()[i]);
    seen_ = seen;
  }

  std::string Finish(int flags = 0) {
    packed_.push_back(static_cast<char>(flags | (seen_ & kHighBits ? 0 : kAllAscii)));
    return std::move(packed_);
  }

 private:
  static constexpr uint64_t kHighBits = 0x8080808080808080;
  std::string packed_;
  uint64_t seen_ = 0;
};

inline bool TakeUint32(rocksdb::Slice& in, uint32_t& number) {
  if (in.size() < 4) return false;
  number = 0;
  for (int i = 0; i < 4; i++) number |= static_cast<uint32_t>(static_cast<uint8_t>(in[i])) << (8 * i);
  in.remove_prefix(4);
  return true;
}

inline bool TakeSized(rocksdb::Slice& in, rocksdb::Slice& bytes) {
  uint32_t size;
  if (!TakeUint32(in, size) || in.size() < size) return false;
  bytes = rocksdb::Slice(in.data(), size);
  in.remove_prefix(size);
  return true;
}

}  // namespace moraine
