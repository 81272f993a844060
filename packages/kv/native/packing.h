// Byte strings in bulk: each is a 32-bit little-endian length, then its bytes.
#pragma once

#include <rocksdb/slice.h>

#include <cstdint>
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
