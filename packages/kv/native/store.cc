#include "store.h"

#include <rocksdb/convenience.h>
#include <rocksdb/table.h>

#include "compaction_filter.h"
#include "environments.h"
#include "info_log.h"
#include "listener.h"
#include "merge_operator.h"
#include "options.h"

namespace moraine {
namespace {

// Every open store of the process. Its mutex also guards their counts of users.
struct Registry {
  std::mutex mutex;
  std::map<uint32_t, std::weak_ptr<Store>> stores;
  uint32_t last_id = 0;
};

Registry& registry() {
  static auto* const instance = new Registry();
  return *instance;
}

}  // namespace

rocksdb::ColumnFamilyOptions Store::OptionsFor(const FamilyRequest& request,
                                               const std::shared_ptr<FamilyHooks>& hooks) {
  rocksdb::BlockBasedTableOptions table;
  table.block_cache = rows_.cache().blocks;
  rocksdb::ColumnFamilyOptions base;
  base.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  rocksdb::ColumnFamilyOptions options = ParseFamilyOptions(base, request.options);
  options.merge_operator = NewMergeOperator(hooks);
  options.compaction_filter_factory = NewCompactionFilterFactory(hooks);
  return options;
}

std::shared_ptr<Store> Store::Open(const OpenRequest& request) {
  auto store = std::make_shared<Store>(request.cache);
  if (request.statistics) store->statistics_ = rocksdb::CreateDBStatistics();

  rocksdb::DBOptions options = ParseDatabaseOptions(request.options);
  options.rate_limiter = request.rate_limiter;
  options.statistics = store->statistics_;
  options.listeners.push_back(NewListener(store->bridge_));
  options.listeners.push_back(store->disk_);
  store->writable_ = request.mode != OpenMode::kReadOnly;
  // Closing an iterator may free files, and it happens on the JavaScript thread. Only writers have threads for that.
  options.avoid_unnecessary_blocking_io = store->writable_;
  store->keeps_tables_open_ = options.max_open_files == -1;
  const bool keeps_log = request.mode == OpenMode::kReadWrite;
  options.info_log = keeps_log ? NewForgivingLogger(request.path, options) : NewSilentLogger();
  if (request.mode == OpenMode::kInMemory) store->env_ = NewMemoryEnv();
  if (request.mode == OpenMode::kReadOnly) store->env_ = NewEnvExpectingLogs(request.path);
  if (store->env_) options.env = store->env_.get();

  std::vector<std::shared_ptr<FamilyHooks>> hooks;
  std::vector<rocksdb::ColumnFamilyDescriptor> descriptors;
  for (const FamilyRequest& family : request.families) {
    hooks.push_back(std::make_shared<FamilyHooks>(family.rules, store->bridge_));
    descriptors.emplace_back(family.name, store->OptionsFor(family, hooks.back()));
  }

  rocksdb::DB* db = nullptr;
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  if (request.mode == OpenMode::kReadOnly) {
    Check(rocksdb::DB::OpenForReadOnly(options, request.path, descriptors, &handles, &db));
  } else {
    Check(rocksdb::DB::Open(options, request.path, descriptors, &handles, &db));
  }
  store->db_.reset(db);
  for (size_t i = 0; i < handles.size(); i++) store->Adopt(handles[i], hooks[i]);
  if (request.temporary) store->temporary_path_ = request.path;

  // For exits that skip the `exit` event. Registered now, it runs before RocksDB's statics are destroyed.
  static const int registered = std::atexit(InterruptAll);
  (void)registered;

  std::lock_guard lock(registry().mutex);
  store->id_ = ++registry().last_id;
  registry().stores[store->id_] = store;
  return store;
}

std::shared_ptr<Store> Store::Join(uint32_t id) {
  std::shared_ptr<Store> store;
  std::lock_guard lock(registry().mutex);
  const auto found = registry().stores.find(id);
  if (found != registry().stores.end()) store = found->second.lock();
  if (!store || store->users_ == 0) throw Failure{"Closed", "the shared database is closed"};
  store->users_++;
  return store;
}

Status Store::Leave(bool abruptly, const std::function<void()>& drain) {
  std::unique_lock lock(registry().mutex);
  const bool alone = users_ == 1;
  if (alone) users_ = 0;
  lock.unlock();
  if (alone && abruptly) Interrupt();
  drain();

  lock.lock();
  const bool last = alone || --users_ == 0;
  lock.unlock();
  return last ? Close() : Status::OK();
}

void Store::InterruptAll() {
  std::vector<std::shared_ptr<Store>> stores;
  {
    std::lock_guard lock(registry().mutex);
    for (auto& [id, weak] : registry().stores) {
      if (auto store = weak.lock()) stores.push_back(std::move(store));
    }
  }
  // Databases share RocksDB's threads, so none may still wait for JavaScript when we wait for any.
  for (auto& store : stores) store->bridge_->Close();
  for (auto& store : stores) store->Interrupt();
}

// Ends background work, and with it every wait for a stall, a flush or a compaction.
Status Store::Interrupt() {
  bridge_->Close();
  std::lock_guard lock(closing_mutex_);
  if (!db_) return Status::OK();
  Status status;
  if (has_unlogged_writes.exchange(false)) {
    for (auto& family : families()) {
      if (status.ok()) status = Flush(*family);
    }
  }
  rocksdb::CancelAllBackgroundWork(db_.get(), /*wait=*/true);
  return status;
}

Status Store::Close() {
  std::lock_guard lock(closing_mutex_);
  if (!db_) return Status::OK();
  const Status flushed = Interrupt();
  families_.clear();
  const Status closed = db_->Close();
  db_.reset();
  if (!temporary_path_.empty()) rocksdb::DestroyDB(temporary_path_, rocksdb::Options());
  std::lock_guard registry_lock(registry().mutex);
  registry().stores.erase(id_);
  return flushed.ok() ? closed : flushed;
}

std::shared_ptr<Family> Store::family(uint32_t id) {
  std::lock_guard lock(families_mutex_);
  const auto found = families_.find(id);
  if (found == families_.end()) throw Failure{"Dropped", "the family was dropped"};
  return found->second;
}

bool Store::has_family(uint32_t id) {
  std::lock_guard lock(families_mutex_);
  return families_.count(id) > 0;
}

std::vector<std::shared_ptr<Family>> Store::families() {
  std::lock_guard lock(families_mutex_);
  std::vector<std::shared_ptr<Family>> all;
  for (auto& [id, family] : families_) all.push_back(family);
  return all;
}

uint32_t Store::Adopt(rocksdb::ColumnFamilyHandle* handle, std::shared_ptr<FamilyHooks> hooks) {
  const auto family = std::make_shared<Family>(db_.get(), handle, hooks);
  uint64_t blob_files = 0;
  db_->GetIntProperty(handle, rocksdb::DB::Properties::kNumBlobFiles, &blob_files);
  const rocksdb::Options options = db_->GetOptions(handle);
  family->may_have_blobs = blob_files > 0 || options.enable_blob_files;
  family->only_writes_change_it = options.compaction_style != rocksdb::kCompactionStyleFIFO && !hooks->Get().scripted();
  hooks->Bind(family);
  std::lock_guard lock(families_mutex_);
  families_[family->id] = family;
  return family->id;
}

uint32_t Store::CreateFamily(const FamilyRequest& request) {
  const SlowSection slow(*this);
  Check(disk_->Resume(*db_));
  const auto hooks = std::make_shared<FamilyHooks>(request.rules, bridge_);
  rocksdb::ColumnFamilyHandle* handle = nullptr;
  Check(db_->CreateColumnFamily(OptionsFor(request, hooks), request.name, &handle));
  return Adopt(handle, hooks);
}

Status Store::Flush(const Family& family) {
  if (const Status status = disk_->Resume(*db_); !status.ok()) return status;
  rocksdb::FlushOptions options;
  // Otherwise it would first wait for compactions to end any stall.
  options.allow_write_stall = true;
  return db_->Flush(options, family.handle);
}

void Store::DropFamily(uint32_t id) {
  const auto dropped = family(id);
  std::lock_guard gate(write_gate);
  Check(db_->DropColumnFamily(dropped->handle));
  has_dropped_families = true;
  std::lock_guard lock(families_mutex_);
  families_.erase(id);
}

}  // namespace moraine
