#include "free_memory.h"

#ifdef __GLIBC__
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#if ROCKSDB_MAJOR >= 8
#include <rocksdb/advanced_cache.h>
#endif
#endif

namespace moraine {

#ifdef __GLIBC__
namespace {

constexpr auto kPause = std::chrono::milliseconds(200);
constexpr size_t kLeastGrowth = size_t{32} << 20;

size_t ResidentBytes() {
  size_t all = 0, resident = 0;
  std::ifstream("/proc/self/statm") >> all >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

class Watcher {
 public:
  void Add(std::weak_ptr<rocksdb::Cache> cache) {
    std::lock_guard lock(mutex_);
    if (caches_.empty()) std::thread([this] { Run(); }).detach();
    caches_.push_back(std::move(cache));
  }

 private:
  void Run() {
    // The most that the process was seen to need. Below it, giving memory back would only cost page faults.
    size_t needed = 0;
    for (bool is_full; Look(is_full); std::this_thread::sleep_for(kPause)) {
      if (!is_full || ResidentBytes() < needed + std::max(kLeastGrowth, needed / 16)) continue;
      malloc_trim(0);
      needed = std::max(needed, ResidentBytes());
    }
  }

  // Returns whether any cache is left.
  bool Look(bool& any_is_full) {
    std::lock_guard lock(mutex_);
    caches_.erase(std::remove_if(caches_.begin(), caches_.end(), [](const auto& one) { return one.expired(); }),
                  caches_.end());
    any_is_full = std::any_of(caches_.begin(), caches_.end(), [](const auto& one) {
      const auto cache = one.lock();
      return cache && cache->GetUsage() > cache->GetCapacity() / 8 * 7;
    });
    return !caches_.empty();
  }

  std::mutex mutex_;
  std::vector<std::weak_ptr<rocksdb::Cache>> caches_;
};

}  // namespace

void ReturnFreeMemoryOf(std::weak_ptr<rocksdb::Cache> cache) {
  // Never destroyed: its thread may still run when the process exits.
  static Watcher* const watcher = new Watcher;
  try {
    watcher->Add(std::move(cache));
  } catch (const std::system_error&) {
    // Without a thread for it, the memory stays with the allocator.
  }
}
#else
void ReturnFreeMemoryOf(std::weak_ptr<rocksdb::Cache>) {}
#endif

}  // namespace moraine
