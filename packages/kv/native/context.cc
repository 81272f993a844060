#include "context.h"

#include "connection.h"

namespace moraine {

void JobCount::Begin() {
  std::lock_guard lock(mutex_);
  count_++;
}

void JobCount::End() {
  std::lock_guard lock(mutex_);
  if (--count_ == 0) none_.notify_all();
}

void JobCount::WaitForNone() {
  std::unique_lock lock(mutex_);
  none_.wait(lock, [this] { return count_ == 0; });
}

void Context::Install(Napi::Env env) {
  if (env.GetInstanceData<Context>()) return;
  auto* context = new Context();
  env.SetInstanceData(context);
  context->mailbox = Mailbox::Open(env);
  // Hooks run newest first, so this one closes the mailbox before Node takes its bells away.
  napi_add_env_cleanup_hook(env, [](void* data) { static_cast<Context*>(data)->TearDown(); }, context);
}

static Finish Attempt(const Work& work) {
  Failure failure;
  try {
    return work();
  } catch (const Failure& thrown) {
    failure = thrown;
  } catch (const std::exception& error) {
    failure = {"Other", error.what()};
  }
  return [failure](Napi::Env env) -> Napi::Value { throw ErrorOf(env, failure); };
}

Napi::Value Context::Run(Napi::Env env, Lane lane, Work work, std::shared_ptr<JobCount> owner) {
  const auto deferred = Napi::Promise::Deferred::New(env);
  if (exiting) return deferred.Promise();

  // Counts the job for exactly as long as the pool holds it, even if the pool cannot take it.
  struct Job {
    Work work;
    std::shared_ptr<JobCount> counts[2];
    ~Job() {
      work = nullptr;
      for (auto& count : counts) {
        if (count) count->End();
      }
    }
  };
  std::shared_ptr<Job> job(new Job{std::move(work), {std::move(owner), jobs_}});
  for (auto& count : job->counts) {
    if (count) count->Begin();
  }
  Submit(lane, [job = std::move(job), deferred, mailbox = mailbox] {
    mailbox->Post([finish = Attempt(job->work), deferred](Napi::Env env) {
      Of(env).mailbox->Release(env);
      try {
        deferred.Resolve(finish ? finish(env) : env.Undefined());
      } catch (const Napi::Error& error) {
        deferred.Reject(error.Value());
      }
    });
  });
  mailbox->Hold(env);
  return deferred.Promise();
}

void Context::PrepareExit() {
  exiting = true;
  Store::InterruptAll();
  jobs_->WaitForNone();
  // Again, for the databases that were still opening.
  Store::InterruptAll();
}

void Context::TearDown() {
  exiting = true;
  mailbox->Close();
  for (auto& [id, connection] : connections) connection->BeginClose();
  for (auto& [id, connection] : connections) connection->FinishClose(/*abruptly=*/true);
  connections.clear();
  jobs_->WaitForNone();
}

}  // namespace moraine
