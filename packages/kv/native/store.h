// One open RocksDB database. Several JavaScript threads can use it, each through a Connection.
#pragma once

#include <rocksdb/rate_limiter.h>
#include <rocksdb/statistics.h>

#include <map>

#include "cached_rows.h"
#include "disk_watch.h"
#include "family.h"
#include "write_history.h"

namespace moraine {

// The numbers are those of `OpenMode` in src/addon.ts.
enum class OpenMode { kReadWrite, kReadOnly, kInMemory };

struct OpenRequest {
  std::string path;
  OpenMode mode;
  std::string options;
  std::vector<FamilyRequest> families;
  std::shared_ptr<BlockCache> cache;
  std::shared_ptr<rocksdb::RateLimiter> rate_limiter;
  bool statistics;
  bool temporary;
};

class Store {
 public:
  // Both count the caller as a user, who must Leave().
  static std::shared_ptr<Store> Open(const OpenRequest& request);
  static std::shared_ptr<Store> Join(uint32_t id);
  static void InterruptAll();
  explicit Store(std::shared_ptr<BlockCache> cache) : rows_(std::move(cache)) {}
  ~Store() { Close(); }

  // The last user to leave closes the database. `drain` must wait for the work that this user has under way.
  Status Leave(bool abruptly, const std::function<void()>& drain);

  uint32_t id() const { return id_; }
  rocksdb::DB& db() { return *db_; }
  DiskWatch& disk() { return *disk_; }
  CachedRows& rows() { return rows_; }
  Bridge& bridge() { return *bridge_; }
  rocksdb::Statistics* statistics() const { return statistics_.get(); }
  bool writable() const { return writable_; }
  bool keeps_tables_open() const { return keeps_tables_open_; }

  // Throws if it was dropped.
  std::shared_ptr<Family> family(uint32_t id);
  bool has_family(uint32_t id);
  std::vector<std::shared_ptr<Family>> families();
  uint32_t CreateFamily(const FamilyRequest& request);
  void DropFamily(uint32_t id);
  Status Flush(const Family& family);

  // Held for every write, so that a check and the write that depends on it are one step.
  std::mutex write_gate;
  WriteHistory history;
  std::atomic<bool> has_dropped_families{false};
  std::atomic<bool> has_unlogged_writes{false};

  // While one of these lives, RocksDB may keep writers waiting, so JavaScript threads do not write in place.
  struct SlowSection {
    explicit SlowSection(Store& store) : count(store.slow_sections) { count++; }
    ~SlowSection() { count--; }
    std::atomic<int>& count;
  };
  std::atomic<int> slow_sections{0};

 private:
  rocksdb::ColumnFamilyOptions OptionsFor(const FamilyRequest& request, const std::shared_ptr<FamilyHooks>& hooks);
  uint32_t Adopt(rocksdb::ColumnFamilyHandle* handle, std::shared_ptr<FamilyHooks> hooks);
  Status Interrupt();
  Status Close();

  uint32_t id_ = 0;
  std::unique_ptr<rocksdb::Env> env_;
  std::unique_ptr<rocksdb::DB> db_;
  std::shared_ptr<Bridge> bridge_ = std::make_shared<Bridge>();
  std::shared_ptr<DiskWatch> disk_ = std::make_shared<DiskWatch>();
  CachedRows rows_;
  std::shared_ptr<rocksdb::Statistics> statistics_;
  std::string temporary_path_;
  bool writable_ = true;
  bool keeps_tables_open_ = true;

  std::mutex families_mutex_;
  std::map<uint32_t, std::shared_ptr<Family>> families_;
  std::recursive_mutex closing_mutex_;
  size_t users_ = 1;
};

}  // namespace moraine
