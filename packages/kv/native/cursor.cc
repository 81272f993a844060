// A RocksDB iterator that is read in packed chunks.
#include "exports.h"
#include "packing.h"
#include "snapshot.h"

namespace moraine {

class Cursor {
 public:
  // The numbers are those of `CursorFlag` in src/addon.ts.
  enum Flag { kReverse = 1, kValues = 2, kOnePrefix = 4, kFillCache = 8 };

  Cursor(std::shared_ptr<Family> family, SharedSnapshot snapshot, std::optional<std::string> lower,
         std::optional<std::string> upper, uint32_t flags)
      : family_(std::move(family)),
        snapshot_(std::move(snapshot)),
        lower_(std::move(lower)),
        upper_(std::move(upper)),
        flags_(flags) {
    rocksdb::ReadOptions options;
    options.snapshot = snapshot_.get();
    options.fill_cache = flags & kFillCache;
    options.prefix_same_as_start = flags & kOnePrefix;
    options.total_order_seek = !options.prefix_same_as_start;
    if (lower_) options.iterate_lower_bound = &(lower_bound_ = *lower_);
    if (upper_) options.iterate_upper_bound = &(upper_bound_ = *upper_);
    iterator_.reset(family_->db->NewIterator(options, family_->handle));
  }

  // A sized key and a sized value for each entry, then one byte of `ChunkFlag`s.
  std::string Read(uint32_t max_entries, size_t max_bytes, const std::optional<std::string>& target) {
    std::lock_guard lock(mutex_);
    if (target || !started_) {
      Position(target);
    } else if (iterator_->Valid()) {
      Step();
    }
    Packer chunk;
    chunk.Reserve(std::min(likely_size_, max_bytes + max_bytes / 8));
    for (uint32_t count = 0; iterator_->Valid(); Step()) {
      chunk.Add(iterator_->key());
      chunk.Add(flags_ & kValues ? iterator_->value() : Slice());
      if (++count >= max_entries || chunk.size() >= max_bytes) break;
    }
    // The entries before a failure are good, so the failure waits for the next read.
    if (chunk.size() == 0) Check(iterator_->status());
    likely_size_ = chunk.size() + chunk.size() / 8;
    return chunk.Finish(!iterator_->Valid() && iterator_->status().ok() ? kLastChunk : 0);
  }

 private:
  void Position(const std::optional<std::string>& target) {
    started_ = true;
    if (flags_ & kReverse) {
      target ? iterator_->SeekForPrev(*target) : iterator_->SeekToLast();
    } else if (target || lower_) {
      iterator_->Seek(target ? *target : *lower_);
    } else {
      iterator_->SeekToFirst();
    }
  }

  void Step() { flags_ & kReverse ? iterator_->Prev() : iterator_->Next(); }

  const std::shared_ptr<Family> family_;
  const SharedSnapshot snapshot_;
  const std::optional<std::string> lower_, upper_;
  const uint32_t flags_;
  Slice lower_bound_, upper_bound_;
  std::mutex mutex_;
  bool started_ = false;
  size_t likely_size_ = 0;
  // Last, so that it is destroyed before all that it points to.
  std::unique_ptr<rocksdb::Iterator> iterator_;
};

namespace {

Napi::Value OpenCursor(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.cursors.Add(call.Env(),
                                std::make_shared<Cursor>(FamilyOf(call), ToSnapshot(connection, call[2]),
                                                         ToOptionalBytes(call[3]), ToOptionalBytes(call[4]),
                                                         ToUint(call[5])));
}

Napi::Value ReadCursorInPlace(const Call& call) {
  Cursor& cursor = *Connection::Of(call).cursors.At(call[1]);
  return BufferOf(call.Env(), cursor.Read(ToUint(call[2]), ToUint(call[3]), ToOptionalBytes(call[4])));
}

Napi::Value ReadCursorOnPool(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kRead,
                        [cursor = connection.cursors.At(call[1]), entries = ToUint(call[2]), bytes = ToUint(call[3]),
                         target = ToOptionalBytes(call[4])](Store&) {
                          return FinishWithBytes(cursor->Read(entries, bytes, target));
                        });
}

Napi::Value CloseCursor(const Call& call) { return Connection::Of(call).cursors.Remove(call[1]); }

}  // namespace

void ExportCursors(Napi::Object exports) {
  Export(exports, "openCursor", OpenCursor);
  Export(exports, "readCursorInPlace", ReadCursorInPlace);
  Export(exports, "readCursor", ReadCursorOnPool);
  Export(exports, "closeCursor", CloseCursor);
}

}  // namespace moraine
