// Counts, slows and stops the file traffic of one backup, restore or check.
#pragma once

#include <rocksdb/env.h>
#include <rocksdb/rate_limiter.h>

#include "context.h"

namespace moraine {

struct Meter {
  bool stopped() const { return cancelled || *exiting || (closing && *closing); }

  // Waits for the limiter, in steps that it accepts. RocksDB's backup engine would instead allocate one whole step,
  // and abort if the rate were lowered during a copy.
  rocksdb::IOStatus Admit(size_t bytes, rocksdb::RateLimiter::OpType type);

  std::shared_ptr<rocksdb::RateLimiter> limiter;
  const std::atomic<bool>* exiting = nullptr;
  // Of the connection that is backed up. A meter serves no other work after that.
  const std::atomic<bool>* closing = nullptr;
  std::atomic<bool> cancelled{false};
  std::atomic<uint64_t> bytes_read{0};
  std::atomic<uint64_t> bytes_written{0};
};

std::shared_ptr<Meter> ToMeter(Napi::Value handle);
std::unique_ptr<rocksdb::Env> NewMeteredEnv(std::shared_ptr<Meter> meter);
void ExportMeter(Napi::Object exports);

}  // namespace moraine
