// What node:fs lacks: locks that end with the process, and exchanging two folders in one step.
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <utility>

#include "exports.h"
#include "shared_handle.h"

namespace moraine {
namespace {

struct HeldLock {
  ~HeldLock() { Release(); }
  void Release() {
    if (unlock) std::exchange(unlock, nullptr)();
  }
  std::function<void()> unlock;
};

Napi::Value HoldLock(Napi::Env env, std::function<void()> unlock) {
  auto lock = std::make_shared<HeldLock>();
  lock->unlock = std::move(unlock);
  return SharedHandle<HeldLock>::Wrap(env, std::move(lock));
}

// Returns `undefined` if another holds it. It makes no file, so it works on a read-only disk.
Napi::Value LockFolder(const Call& call) {
  const int kind = ToBool(call[1]) ? LOCK_EX : LOCK_SH;
  const int folder = open(ToText(call[0]).c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder >= 0 && flock(folder, kind | LOCK_NB) == 0) {
    return HoldLock(call.Env(), [folder] {
      // Closing alone would leave it to a child process that is just starting.
      flock(folder, LOCK_UN);
      close(folder);
    });
  }
  const int error = errno;
  if (folder >= 0) close(folder);
  if (error != EWOULDBLOCK) throw Failure{"IOError", strerror(error)};
  return call.Env().Undefined();
}

// The lock that a writer of the database holds.
Napi::Value LockDatabase(const Call& call) {
  rocksdb::FileLock* lock = nullptr;
  Check(rocksdb::Env::Default()->LockFile(ToText(call[0]) + "/LOCK", &lock));
  return HoldLock(call.Env(), [lock] { rocksdb::Env::Default()->UnlockFile(lock); });
}

Napi::Value Unlock(const Call& call) {
  SharedHandle<HeldLock>::Unwrap(call[0])->Release();
  return call.Env().Undefined();
}

// Returns whether it did: not every file system can.
Napi::Value ExchangeFolders(const Call& call) {
  const std::string one = ToText(call[0]), other = ToText(call[1]);
#ifdef __APPLE__
  const long result = renamex_np(one.c_str(), other.c_str(), RENAME_SWAP);
#else
  constexpr unsigned kExchange = 2;
  const long result = syscall(SYS_renameat2, AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), kExchange);
#endif
  return Napi::Boolean::New(call.Env(), result == 0);
}

}  // namespace

void ExportFolders(Napi::Object exports) {
  Export(exports, "lockFolder", LockFolder);
  Export(exports, "lockDatabase", LockDatabase);
  Export(exports, "unlock", Unlock);
  Export(exports, "exchangeFolders", ExchangeFolders);
}

}  // namespace moraine
