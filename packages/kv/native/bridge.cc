#include "bridge.h"

#include "connection.h"
#include "spin.h"

namespace moraine {

struct Bridge::Exchange {
  // The key, then the bytes. A copy, because the asker stops waiting when the bridge closes.
  std::string request;
  std::optional<std::string> answer;
  std::atomic<bool> done{false};
};

static Connection* FindConnection(Napi::Env env, uint32_t id) {
  auto& connections = Context::Of(env).connections;
  const auto found = connections.find(id);
  return found == connections.end() ? nullptr : found->second.get();
}

void Bridge::Connect(std::shared_ptr<Mailbox> mailbox, uint32_t connection) {
  std::lock_guard lock(mutex_);
  mailbox_ = std::move(mailbox);
  connection_ = connection;
}

void Bridge::Close() {
  std::lock_guard lock(mutex_);
  closed_ = true;
  answered_.notify_all();
}

std::shared_ptr<Mailbox> Bridge::mailbox() {
  std::lock_guard lock(mutex_);
  return closed_ ? nullptr : mailbox_;
}

std::optional<std::string> Bridge::Ask(Question question, uint32_t family, const Slice& key, const Slice& bytes,
                                       int level) {
  const auto target = mailbox();
  if (!target) return std::nullopt;
  const auto exchange = std::make_shared<Exchange>();
  exchange->request.append(key.data(), key.size()).append(bytes.data(), bytes.size());

  // Ends the wait when the letter is destroyed, read or not.
  std::shared_ptr<void> receipt(nullptr, [self = shared_from_this(), exchange](void*) {
    std::lock_guard lock(self->mutex_);
    exchange->done = true;
    self->answered_.notify_all();
  });
  target->Post([=, receipt = std::move(receipt), id = connection_, key_size = key.size()](Napi::Env env) {
    Connection* connection = FindConnection(env, id);
    if (!connection) return;
    const auto number = [env](double value) { return Napi::Number::New(env, value); };
    const Napi::Value answer =
        connection->on_question.Value().Call({number(static_cast<int>(question)), number(family),
                                              BufferOf(env, exchange->request), number(key_size), number(level)});
    if (answer.IsBuffer()) exchange->answer = ToBytes(answer).ToString();
    Context::Of(env).mailbox->ExpectMore();
  });

  if (!SpinUntil([&] { return exchange->done.load(); })) {
    std::unique_lock lock(mutex_);
    answered_.wait(lock, [&] { return exchange->done || closed_; });
    if (!exchange->done) return std::nullopt;
  }
  return std::move(exchange->answer);
}

void Bridge::Tell(const char* event, Fields fields) {
  const auto target = mailbox();
  if (!target) return;
  target->Post([event, fields = std::move(fields), id = connection_](Napi::Env env) {
    Connection* connection = FindConnection(env, id);
    if (!connection) return;
    Napi::Object details = Napi::Object::New(env);
    for (const auto& field : fields) {
      std::visit([&](const auto& value) { details.Set(field.first, value); }, field.second);
    }
    connection->on_event.Value().Call({Napi::String::New(env, event), details});
  });
}

}  // namespace moraine
