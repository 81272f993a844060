// Conversions between JavaScript and RocksDB, and the one way that errors cross.
#pragma once

#include <napi.h>
#include <rocksdb/db.h>

#include <cstring>
#include <optional>
#include <string>

namespace moraine {

using rocksdb::Slice;
using rocksdb::Status;
using Call = Napi::CallbackInfo;

// Reaches JavaScript as an Error whose `status` is `kind`. Never thrown through RocksDB's own frames.
struct Failure {
  std::string kind;
  std::string message;
};

Failure FailureOf(const Status& status);
Napi::Error ErrorOf(Napi::Env env, const Failure& failure);

inline void Check(const Status& status) {
  if (!status.ok()) throw FailureOf(status);
}

inline uint32_t ToUint(Napi::Value value) { return value.As<Napi::Number>().Uint32Value(); }
inline int64_t ToInt64(Napi::Value value) { return value.As<Napi::Number>().Int64Value(); }
inline bool ToBool(Napi::Value value) { return value.As<Napi::Boolean>().Value(); }
inline std::string ToText(Napi::Value value) { return value.As<Napi::String>().Utf8Value(); }

// Valid until the call returns to JavaScript.
Slice ToBytes(Napi::Value buffer);
Slice ToBytes(Napi::Value buffer, Napi::Value length);
std::optional<std::string> ToOptionalBytes(Napi::Value buffer);

inline Napi::Value BufferOf(Napi::Env env, const Slice& bytes) {
  return Napi::Buffer<char>::Copy(env, bytes.data(), bytes.size());
}

template <typename Items, typename Convert>
Napi::Array ArrayOf(Napi::Env env, const Items& items, Convert convert) {
  Napi::Array array = Napi::Array::New(env);
  uint32_t index = 0;
  for (const auto& item : items) array.Set(index++, convert(item));
  return array;
}

template <typename Convert>
auto ToVector(Napi::Value value, Convert convert) {
  const auto array = value.As<Napi::Array>();
  std::vector<decltype(convert(value))> items;
  for (uint32_t i = 0; i < array.Length(); i++) items.push_back(convert(array.Get(i)));
  return items;
}

using Function = Napi::Value (*)(const Call&);
void Export(Napi::Object exports, const char* name, Function function);

}  // namespace moraine
