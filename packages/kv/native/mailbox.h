// Carries work from any thread to one JavaScript thread.
#pragma once

#include <napi.h>

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>

namespace moraine {

class Mailbox {
 public:
  using Letter = std::function<void(Napi::Env)>;

  static std::shared_ptr<Mailbox> Open(Napi::Env env);

  // Any thread. Once the mailbox is closed, letters are destroyed unread.
  void Post(Letter letter);

  // The rest is for the JavaScript thread.
  void Close();
  // The event loop stays alive while there are more holds than releases.
  void Hold(Napi::Env env);
  void Release(Napi::Env env);
  // From within a letter: another is likely to follow at once.
  void ExpectMore() { expect_more_ = true; }

 private:
  void Deliver(Napi::Env env);
  Letter Take();
  void Ring();

  // Rung in turn. Node answers one bell up to a thousand times in a row before it runs a timer.
  napi_threadsafe_function bells_[2] = {};
  size_t rings_ = 0;
  std::mutex mutex_;
  std::deque<Letter> letters_;
  std::atomic<bool> has_letters_{false};
  bool rung_ = false;
  bool closed_ = false;
  bool expect_more_ = false;
  size_t holds_ = 0;
};

}  // namespace moraine
