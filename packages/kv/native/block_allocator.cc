#include "block_allocator.h"

#include <cstring>
#include <map>
#include <mutex>
#include <vector>

namespace moraine {
namespace {

class BlockAllocator : public rocksdb::MemoryAllocator {
 public:
  const char* Name() const override { return "moraine.BlockAllocator"; }

  void* Allocate(size_t wanted) override {
    const size_t size = RoundedUp(wanted);
    if (IsRecycled(size)) {
      std::lock_guard lock(mutex_);
      if (auto& spares = spares_[size]; !spares.empty()) {
        char* const block = spares.back();
        spares.pop_back();
        return block;
      }
    }
    char* const start = new char[kHeader + size];
    std::memcpy(start, &size, sizeof size);
    return start + kHeader;
  }

  void Deallocate(void* block) override {
    if (const size_t size = SizeOf(block); IsRecycled(size)) {
      std::lock_guard lock(mutex_);
      if (auto& spares = spares_[size]; spares.size() * size < kSpareBytesPerSize) {
        return spares.push_back(static_cast<char*>(block));
      }
    }
    delete[] (static_cast<char*>(block) - kHeader);
  }

  size_t UsableSize(void* block, size_t) const override { return kHeader + SizeOf(block); }

 private:
  // Holds the size, and keeps the block aligned.
  static constexpr size_t kHeader = 16;
  static constexpr size_t kSpareBytesPerSize = 1 << 18;

  static bool IsRecycled(size_t size) { return size >= 1 << 10 && size <= 1 << 17; }

  // To one of 16 sizes in each doubling.
  static size_t RoundedUp(size_t size) {
    if (!IsRecycled(size)) return size;
    size_t step = 1;
    while (32 * step < size) step *= 2;
    return (size + step - 1) / step * step;
  }

  static size_t SizeOf(void* block) {
    size_t size;
    std::memcpy(&size, static_cast<char*>(block) - kHeader, sizeof size);
    return size;
  }

  std::mutex mutex_;
  std::map<size_t, std::vector<char*>> spares_;
};

}  // namespace

std::shared_ptr<rocksdb::MemoryAllocator> SharedBlockAllocator() {
  // Never destroyed: background threads may still free blocks when the process exits.
  static const auto* const allocator = new std::shared_ptr<rocksdb::MemoryAllocator>(new BlockAllocator);
  return *allocator;
}

}  // namespace moraine
