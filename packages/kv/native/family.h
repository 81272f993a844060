// A column family, and the rules that its merge operator and compaction filter follow.
#pragma once

#include <atomic>

#include "bridge.h"

namespace moraine {

// The numbers are those of `MergeKind` in src/addon.ts.
enum class MergeKind { kNone, kAdd, kAppend, kMin, kMax, kUnion, kScript };

struct Rules {
  bool framed = false;
  MergeKind merge = MergeKind::kNone;
  bool script_filter = false;
  bool scripted() const { return script_filter || merge == MergeKind::kScript; }
};

Rules ToRules(Napi::Value value);

class Family;

// Shared with the objects that RocksDB calls. They exist before the family does, and its rules can change.
struct FamilyHooks {
  FamilyHooks(Rules initial, std::shared_ptr<Bridge> bridge) : rules(initial), bridge(std::move(bridge)) {}
  Rules Get();
  void Set(Rules next);
  void Bind(const std::shared_ptr<Family>& bound);
  std::shared_ptr<Family> Bound();

  std::mutex mutex;
  Rules rules;
  std::weak_ptr<Family> family;
  const std::shared_ptr<Bridge> bridge;
};

class Family {
 public:
  Family(rocksdb::DB* db, rocksdb::ColumnFamilyHandle* handle, std::shared_ptr<FamilyHooks> hooks)
      : db(db), handle(handle), id(handle->GetID()), hooks(std::move(hooks)) {}
  Family(const Family&) = delete;
  ~Family() { db->DestroyColumnFamilyHandle(handle); }

  rocksdb::DB* const db;
  rocksdb::ColumnFamilyHandle* const handle;
  const uint32_t id;
  const std::shared_ptr<FamilyHooks> hooks;
  std::atomic<bool> may_have_blobs{false};
  // Not so where compactions run JavaScript or delete files. They also remove expired values, but readers ignore those.
  std::atomic<bool> only_writes_change_it{false};
};

// A family as JavaScript asks for it.
struct FamilyRequest {
  std::string name;
  std::string options;
  Rules rules;
};

FamilyRequest ToFamilyRequest(Napi::Value value);
void ExportFamilies(Napi::Object exports);

}  // namespace moraine
