// Gets a database through a full disk. RocksDB's own recovery looks for room every five seconds, wants a whole write
// buffer of it, and in a build with assertions aborts if a log that has failed is touched again.
#pragma once

#include <rocksdb/listener.h>

#include <atomic>
#include <mutex>

#include "binding.h"

namespace moraine {

class DiskWatch : public rocksdb::EventListener {
 public:
  bool out_of_room() const { return out_of_room_; }

  // Takes up work again if the disk was full and has room now. Fails while the log must not be touched.
  // It may flush, so it is for the pool only.
  Status Resume(rocksdb::DB& db);

  // Only a flush replaces a failed log, so a write must not fail in it while there is nothing to flush.
  Status CheckRoomForFirstWrite(rocksdb::DB& db, size_t bytes);

  void OnMemTableSealed(const rocksdb::MemTableInfo&) override { may_be_empty_ = true; }
  void OnBackgroundError(rocksdb::BackgroundErrorReason reason, Status* status) override;
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason, Status status, bool* automatic) override;

 private:
  Status LogFailure();
  void SetLogFailure(const Status& status);

  std::atomic<bool> out_of_room_{false};
  std::atomic<bool> may_be_empty_{true};
  std::mutex resuming_mutex_;
  std::mutex log_mutex_;
  Status log_failure_;
};

}  // namespace moraine
