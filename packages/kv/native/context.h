// What the addon keeps for one JavaScript thread, and how work leaves that thread and comes back.
#pragma once

#include <atomic>
#include <condition_variable>
#include <unordered_map>

#include "binding.h"
#include "mailbox.h"
#include "pool.h"

namespace moraine {

class Connection;

class JobCount {
 public:
  void Begin();
  void End();
  void WaitForNone();

 private:
  std::mutex mutex_;
  std::condition_variable none_;
  size_t count_ = 0;
};

// Work runs on the pool and may throw a Failure. It returns a Finish, which makes the result on the JavaScript
// thread, or nullptr for `undefined`. A Finish can outlive the database, so it must hold nothing of RocksDB's.
using Finish = std::function<Napi::Value(Napi::Env)>;
using Work = std::function<Finish()>;

inline Finish FinishWithBytes(std::string bytes) {
  return [bytes = std::move(bytes)](Napi::Env env) { return BufferOf(env, bytes); };
}

class Context {
 public:
  static void Install(Napi::Env env);
  static Context& Of(Napi::Env env) { return *env.GetInstanceData<Context>(); }

  // Returns a promise. `owner`, if given, counts the job until the work and all that it captured are gone.
  Napi::Value Run(Napi::Env env, Lane lane, Work work, std::shared_ptr<JobCount> owner = nullptr);

  // Brings every other thread to rest, so that the process can exit under them.
  void PrepareExit();

  std::shared_ptr<Mailbox> mailbox;
  std::unordered_map<uint32_t, std::shared_ptr<Connection>> connections;
  uint32_t last_id = 0;
  // Long work that belongs to no connection watches this.
  std::atomic<bool> exiting{false};

 private:
  void TearDown();

  std::shared_ptr<JobCount> jobs_ = std::make_shared<JobCount>();
};

}  // namespace moraine
