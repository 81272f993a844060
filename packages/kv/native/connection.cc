#include "connection.h"

#include "block_cache.h"
#include "rate_limiter.h"

namespace moraine {

Connection& Connection::Of(const Call& call) {
  auto& connections = Context::Of(call.Env()).connections;
  const auto found = connections.find(ToUint(call[0]));
  if (found == connections.end()) throw Failure{"Closed", "the database is closed"};
  return *found->second;
}

Napi::Value Connection::Run(const Call& call, Lane lane, std::function<Finish(Store&)> work) {
  Work bound = [work = std::move(work), store = store_.get()] { return work(*store); };
  return Context::Of(call.Env()).Run(call.Env(), lane, std::move(bound), jobs_);
}

void Connection::BeginClose() {
  closing = true;
  if (!on_event.IsEmpty()) store_->bridge().Close();
  on_question.Reset();
  on_event.Reset();
  cursors.Clear();
  snapshots.Clear();
  watches.Clear();
  sorted_files.Clear();
}

Status Connection::FinishClose(bool abruptly) {
  const Status status = store_->Leave(abruptly, [this] { jobs_->WaitForNone(); });
  store_.reset();
  return status;
}

namespace {

Napi::Value AddConnection(Napi::Env env, std::shared_ptr<Store> store) {
  Context& context = Context::Of(env);
  context.connections[++context.last_id] = std::make_shared<Connection>(std::move(store));
  return Napi::Number::New(env, context.last_id);
}

Napi::Value OpenConnection(const Call& call) {
  const auto given = call[0].As<Napi::Object>();
  OpenRequest request{ToText(given["path"]),
                      static_cast<OpenMode>(ToUint(given["mode"])),
                      ToText(given["options"]),
                      ToVector(given["families"], ToFamilyRequest),
                      ToBlockCache(given["cache"]),
                      ToRateLimiter(given["rateLimiter"]),
                      ToBool(given["statistics"]),
                      ToBool(given["temporary"])};
  return Context::Of(call.Env()).Run(call.Env(), Lane::kUpkeep, [request = std::move(request)]() -> Finish {
    return [store = Store::Open(request)](Napi::Env env) { return AddConnection(env, store); };
  });
}

Napi::Value Attach(const Call& call) { return AddConnection(call.Env(), Store::Join(ToUint(call[0]))); }

Napi::Value StoreId(const Call& call) { return Napi::Number::New(call.Env(), Connection::Of(call).store().id()); }

Napi::Value Listen(const Call& call) {
  Connection& connection = Connection::Of(call);
  connection.on_question = Napi::Persistent(call[1].As<Napi::Function>());
  connection.on_event = Napi::Persistent(call[2].As<Napi::Function>());
  connection.store().bridge().Connect(Context::Of(call.Env()).mailbox, ToUint(call[0]));
  return call.Env().Undefined();
}

Napi::Value CloseConnection(const Call& call) {
  Connection::Of(call).BeginClose();
  Context& context = Context::Of(call.Env());
  auto connection = std::move(context.connections.extract(ToUint(call[0])).mapped());
  return context.Run(call.Env(), Lane::kWrite, [connection = std::move(connection)]() -> Finish {
    Check(connection->FinishClose(/*abruptly=*/false));
    return nullptr;
  });
}

Napi::Value PrepareExit(const Call& call) {
  Context::Of(call.Env()).PrepareExit();
  return call.Env().Undefined();
}

}  // namespace

void ExportConnections(Napi::Object exports) {
  Export(exports, "open", OpenConnection);
  Export(exports, "attach", Attach);
  Export(exports, "storeId", StoreId);
  Export(exports, "listen", Listen);
  Export(exports, "close", CloseConnection);
  Export(exports, "prepareExit", PrepareExit);
}

}  // namespace moraine
