#include "mailbox.h"

#include "spin.h"

namespace moraine {

std::shared_ptr<Mailbox> Mailbox::Open(Napi::Env env) {
  auto mailbox = std::make_shared<Mailbox>();
  const auto finalize = [](napi_env, void* data, void*) { delete static_cast<std::shared_ptr<Mailbox>*>(data); };
  const auto deliver = [](napi_env env, napi_value, void* context, void*) {
    if (env) static_cast<Mailbox*>(context)->Deliver(env);
  };
  for (auto& bell : mailbox->bells_) {
    auto* owner = new std::shared_ptr<Mailbox>(mailbox);
    if (napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "moraine.kv"), 0, 1, owner,
                                        finalize, mailbox.get(), deliver, &bell) != napi_ok) {
      delete owner;
      throw Napi::Error::New(env);
    }
    napi_unref_threadsafe_function(env, bell);
  }
  return mailbox;
}

void Mailbox::Post(Letter letter) {
  std::lock_guard lock(mutex_);
  if (closed_) return;
  letters_.push_back(std::move(letter));
  has_letters_ = true;
  if (!rung_) Ring();
}

void Mailbox::Ring() {
  rung_ = true;
  napi_call_threadsafe_function(bells_[rings_++ % 2], nullptr, napi_tsfn_nonblocking);
}

void Mailbox::Close() {
  std::deque<Letter> unread;
  std::lock_guard lock(mutex_);
  closed_ = true;
  unread.swap(letters_);
}

void Mailbox::Hold(Napi::Env env) {
  if (holds_++ == 0) napi_ref_threadsafe_function(env, bells_[0]);
}

void Mailbox::Release(Napi::Env env) {
  if (--holds_ == 0) napi_unref_threadsafe_function(env, bells_[0]);
}

Mailbox::Letter Mailbox::Take() {
  std::lock_guard lock(mutex_);
  if (letters_.empty()) {
    rung_ = false;
    return nullptr;
  }
  Letter letter = std::move(letters_.front());
  letters_.pop_front();
  has_letters_ = !letters_.empty();
  return letter;
}

void Mailbox::Deliver(Napi::Env env) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(2);
  while (Letter letter = Take()) {
    expect_more_ = false;
    try {
      Napi::HandleScope scope(env);
      letter(env);
    } catch (const Napi::Error&) {
      // The thread is being ended and can run no more JavaScript.
    }
    letter = nullptr;
    if (std::chrono::steady_clock::now() > deadline) {
      std::lock_guard lock(mutex_);
      if (!closed_) Ring();
      return;
    }
    if (expect_more_) SpinUntil([this] { return has_letters_.load(); });
  }
}

}  // namespace moraine
