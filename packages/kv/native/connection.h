// One JavaScript thread's use of a Store. JavaScript knows it, and all that it owns, by number only: a stale number
// finds nothing, so no order of calls or of garbage collection can reach freed memory.
//
// To add a native object that works on an open database, take the connection's number as the first argument and use
// `Connection::Of(call).Run(...)`. The store stays open until that work is done; long work should watch `closing`.
#pragma once

#include "context.h"
#include "store.h"

namespace moraine {

class Cursor;
class SortedFile;
using SharedSnapshot = std::shared_ptr<const rocksdb::Snapshot>;

template <typename Resource>
class Table {
 public:
  Napi::Value Add(Napi::Env env, std::shared_ptr<Resource> resource) {
    resources_[++last_id_] = std::move(resource);
    return Napi::Number::New(env, static_cast<double>(last_id_));
  }

  const std::shared_ptr<Resource>& At(Napi::Value id) const {
    const auto found = resources_.find(ToInt64(id));
    if (found == resources_.end()) throw Failure{"Closed", "it is closed"};
    return found->second;
  }

  Napi::Value Remove(Napi::Value id) {
    resources_.erase(ToInt64(id));
    return id.Env().Undefined();
  }

  void Clear() { resources_.clear(); }

 private:
  std::unordered_map<int64_t, std::shared_ptr<Resource>> resources_;
  int64_t last_id_ = 0;
};

class Connection {
 public:
  explicit Connection(std::shared_ptr<Store> store) : store_(std::move(store)) {}

  // The connection that the first argument names. Throws if it is closed.
  static Connection& Of(const Call& call);

  Store& store() { return *store_; }
  Napi::Value Run(const Call& call, Lane lane, std::function<Finish(Store&)> work);

  // On the JavaScript thread; after it, FinishClose on any thread.
  void BeginClose();
  Status FinishClose(bool abruptly);

  Table<Cursor> cursors;
  Table<const rocksdb::Snapshot> snapshots;
  Table<WriteHistory::Watch> watches;
  Table<SortedFile> sorted_files;
  Napi::FunctionReference on_question;
  Napi::FunctionReference on_event;
  std::atomic<bool> closing{false};

 private:
  std::shared_ptr<Store> store_;
  std::shared_ptr<JobCount> jobs_ = std::make_shared<JobCount>();
};

// The family that the second argument names.
inline std::shared_ptr<Family> FamilyOf(const Call& call) {
  return Connection::Of(call).store().family(ToUint(call[1]));
}

void ExportConnections(Napi::Object exports);

}  // namespace moraine
