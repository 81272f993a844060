#include "family.h"

#include "connection.h"

namespace moraine {

Rules ToRules(Napi::Value value) {
  const auto rules = value.As<Napi::Object>();
  return {ToBool(rules["framed"]), static_cast<MergeKind>(ToUint(rules["merge"])),
          ToBool(rules["scriptFilter"])};
}

FamilyRequest ToFamilyRequest(Napi::Value value) {
  const auto request = value.As<Napi::Object>();
  return {ToText(request["name"]), ToText(request["options"]), ToRules(request["rules"])};
}

Rules FamilyHooks::Get() {
  std::lock_guard lock(mutex);
  return rules;
}

void FamilyHooks::Set(Rules next) {
  std::lock_guard lock(mutex);
  rules = next;
}

void FamilyHooks::Bind(const std::shared_ptr<Family>& bound) {
  std::lock_guard lock(mutex);
  family = bound;
}

std::shared_ptr<Family> FamilyHooks::Bound() {
  std::lock_guard lock(mutex);
  return family.lock();
}

namespace {

Napi::Value ListOpenFamilies(const Call& call) {
  return ArrayOf(call.Env(), Connection::Of(call).store().families(), [&](const std::shared_ptr<Family>& family) {
    Napi::Object entry = Napi::Object::New(call.Env());
    entry.Set("id", family->id);
    entry.Set("name", family->handle->GetName());
    return entry;
  });
}

Napi::Value CreateFamily(const Call& call) {
  return Connection::Of(call).Run(call, Lane::kUpkeep, [request = ToFamilyRequest(call[1])](Store& store) -> Finish {
    return [id = store.CreateFamily(request)](Napi::Env env) { return Napi::Number::New(env, id); };
  });
}

Napi::Value DropFamily(const Call& call) {
  return Connection::Of(call).Run(call, Lane::kWrite, [id = ToUint(call[1])](Store& store) -> Finish {
    store.DropFamily(id);
    return nullptr;
  });
}

Napi::Value SetRules(const Call& call) {
  const auto family = FamilyOf(call);
  const Rules rules = ToRules(call[2]);
  if (rules.scripted()) {
    family->only_writes_change_it = false;
    Connection::Of(call).store().rows().ForgetFamily(family->id);
  }
  family->hooks->Set(rules);
  return call.Env().Undefined();
}

}  // namespace

void ExportFamilies(Napi::Object exports) {
  Export(exports, "families", ListOpenFamilies);
  Export(exports, "createFamily", CreateFamily);
  Export(exports, "dropFamily", DropFamily);
  Export(exports, "setRules", SetRules);
}

}  // namespace moraine
