#include "binding.h"

namespace moraine {

static const char* KindOf(const Status& status) {
  if (status.IsNoSpace()) return "NoSpace";
  if (status.IsManualCompactionPaused() || status.IsShutdownInProgress()) return "Closed";
  if (status.IsColumnFamilyDropped()) return "Dropped";
  if (status.IsCorruption()) return "Corruption";
  if (status.IsNotSupported()) return "NotSupported";
  if (status.IsInvalidArgument()) return "InvalidArgument";
  if (status.IsIOError() || status.IsNotFound()) return "IOError";
  return "Other";
}

Failure FailureOf(const Status& status) { return {KindOf(status), status.ToString()}; }

Napi::Error ErrorOf(Napi::Env env, const Failure& failure) {
  Napi::Error error = Napi::Error::New(env, failure.message);
  error.Set("status", failure.kind);
  return error;
}

Slice ToBytes(Napi::Value buffer) {
  void* data = nullptr;
  size_t size = 0;
  if (napi_get_buffer_info(buffer.Env(), buffer, &data, &size) != napi_ok) {
    throw Failure{"InvalidArgument", "expected bytes"};
  }
  return size == 0 ? Slice() : Slice(static_cast<const char*>(data), size);
}

Slice ToBytes(Napi::Value buffer, Napi::Value length) {
  const Slice whole = ToBytes(buffer);
  return Slice(whole.data(), std::min<size_t>(whole.size(), ToUint(length)));
}

std::optional<std::string> ToOptionalBytes(Napi::Value buffer) {
  if (buffer.IsUndefined()) return std::nullopt;
  return ToBytes(buffer).ToString();
}

static Napi::Value Guarded(const Call& call) {
  try {
    return reinterpret_cast<Function>(call.Data())(call);
  } catch (const Failure& failure) {
    throw ErrorOf(call.Env(), failure);
  } catch (const Napi::Error&) {
    throw;
  } catch (const std::exception& error) {
    throw ErrorOf(call.Env(), {"Other", error.what()});
  }
}

void Export(Napi::Object exports, const char* name, Function function) {
  exports.Set(name, Napi::Function::New<Guarded>(exports.Env(), name, reinterpret_cast<void*>(function)));
}

}  // namespace moraine
