#include "disk_watch.h"

namespace moraine {
namespace {

constexpr uint64_t kSpareBytes = 1 << 18;

bool LacksRoom(rocksdb::DB& db, uint64_t bytes) {
  uint64_t room = 0;
  return db.GetEnv()->GetFreeSpace(db.GetName(), &room).ok() && room < bytes + kSpareBytes;
}

uint64_t TotalOf(rocksdb::DB& db, const std::string& property) {
  uint64_t total = 0;
  db.GetAggregatedIntProperty(property, &total);
  return total;
}

}  // namespace

Status DiskWatch::Resume(rocksdb::DB& db) {
  using Properties = rocksdb::DB::Properties;
  std::lock_guard lock(resuming_mutex_);
  const Status log = LogFailure();
  if (!out_of_room_ || LacksRoom(db, TotalOf(db, Properties::kCurSizeAllMemTables))) return log;
  if (!log.ok() && TotalOf(db, Properties::kNumEntriesActiveMemTable) == 0) return log;
  const Status status = db.Resume();
  // Even if its flush failed, it has replaced the log once it has sealed what was in memory.
  if (status.ok() || TotalOf(db, Properties::kNumEntriesActiveMemTable) == 0) SetLogFailure(Status::OK());
  out_of_room_ = !status.ok();
  return status;
}

Status DiskWatch::CheckRoomForFirstWrite(rocksdb::DB& db, size_t bytes) {
  if (!may_be_empty_) return Status::OK();
  if (LacksRoom(db, bytes)) return Status::NoSpace("the log has no room for this write");
  may_be_empty_ = false;
  return Status::OK();
}

void DiskWatch::OnBackgroundError(rocksdb::BackgroundErrorReason reason, Status* status) {
  if (reason == rocksdb::BackgroundErrorReason::kWriteCallback) SetLogFailure(*status);
}

void DiskWatch::OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, Status status, bool* automatic) {
  if (!status.IsNoSpace()) return;
  *automatic = false;
  out_of_room_ = true;
}

Status DiskWatch::LogFailure() {
  std::lock_guard lock(log_mutex_);
  return log_failure_;
}

void DiskWatch::SetLogFailure(const Status& status) {
  std::lock_guard lock(log_mutex_);
  log_failure_ = status;
}

}  // namespace moraine
