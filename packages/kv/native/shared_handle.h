// A native object that JavaScript holds and that databases share. It lives until the last of them lets go.
#pragma once

#include "binding.h"

namespace moraine {

template <typename Resource>
struct SharedHandle {
  using External = Napi::External<std::shared_ptr<Resource>>;

  static Napi::Value Wrap(Napi::Env env, std::shared_ptr<Resource> resource) {
    const auto release = [](Napi::Env, std::shared_ptr<Resource>* held) { delete held; };
    External external = External::New(env, new std::shared_ptr<Resource>(std::move(resource)), release);
    external.TypeTag(Tag());
    return external;
  }

  static std::shared_ptr<Resource> Unwrap(Napi::Value value) {
    if (!value.IsExternal() || !value.As<External>().CheckTypeTag(Tag())) {
      throw Failure{"InvalidArgument", "expected a native handle of another kind"};
    }
    return *value.As<External>().Data();
  }

 private:
  // Each kind of resource has its own copy of this variable, and so its own address.
  static const napi_type_tag* Tag() {
    static const napi_type_tag tag{reinterpret_cast<uintptr_t>(&tag), 0x6d6f7261696e65};
    return &tag;
  }
};

}  // namespace moraine
