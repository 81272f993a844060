#include "pool.h"

#include <rocksdb/perf_level.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <system_error>
#include <thread>

namespace moraine {
namespace {

class Pool {
 public:
  explicit Pool(size_t limit) : limit_(limit) {}

  void Submit(std::function<void()> task) {
    {
      std::lock_guard lock(mutex_);
      if (tasks_.size() >= idle_ && threads_ < limit_) Grow();
      tasks_.push_back(std::move(task));
    }
    ready_.notify_one();
  }

 private:
  void Grow() {
    try {
      std::thread([this] { Serve(); }).detach();
      threads_++;
    } catch (const std::system_error&) {
      if (threads_ == 0) throw;
    }
  }

  void Serve() {
    StopPerfCounters();
    for (;;) Take()();
  }

  std::function<void()> Take() {
    std::unique_lock lock(mutex_);
    idle_++;
    ready_.wait(lock, [this] { return !tasks_.empty(); });
    idle_--;
    auto task = std::move(tasks_.front());
    tasks_.pop_front();
    return task;
  }

  const size_t limit_;
  std::mutex mutex_;
  std::condition_variable ready_;
  std::deque<std::function<void()>> tasks_;
  size_t threads_ = 0;
  size_t idle_ = 0;
};

}  // namespace

void StopPerfCounters() { rocksdb::SetPerfLevel(rocksdb::PerfLevel::kDisable); }

void Submit(Lane lane, std::function<void()> task) {
  // Never destroyed: their threads are still parked when the process exits.
  static Pool* const pools[] = {new Pool(std::max(4u, std::thread::hardware_concurrency())), new Pool(1024),
                                new Pool(64)};
  pools[static_cast<int>(lane)]->Submit(std::move(task));
}

}  // namespace moraine
