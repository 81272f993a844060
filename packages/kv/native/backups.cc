// RocksDB's backup engine and checkpoints. Each call opens the engine anew, so none has a stale view of its folder.
#include <rocksdb/utilities/backup_engine.h>
#include <rocksdb/utilities/checkpoint.h>
#include <rocksdb/utilities/stackable_db.h>

#include "connection.h"
#include "exports.h"
#include "meter.h"

namespace moraine {
namespace {

// RocksDB measures the manifest and then the logs. A write between the two could be copied without the ingested file
// or the new family that came before it, so writes wait for that moment.
class AtOneMoment : public rocksdb::StackableDB {
 public:
  explicit AtOneMoment(Store& store)
      : StackableDB(std::shared_ptr<rocksdb::DB>(&store.db(), [](rocksdb::DB*) {})), store_(store) {}

  Status GetLiveFilesStorageInfo(const rocksdb::LiveFilesStorageInfoOptions& options,
                                 std::vector<rocksdb::LiveFileStorageInfo>* files) override {
    std::lock_guard gate(store_.write_gate);
    return db_->GetLiveFilesStorageInfo(options, files);
  }

 private:
  Store& store_;
};

struct BackupFolder {
  explicit BackupFolder(Napi::Value value) : options(ToText(value.As<Napi::Object>()["path"])) {
    const auto given = value.As<Napi::Object>();
    meter = ToMeter(given["meter"]);
    env = NewMeteredEnv(meter);
    options.backup_env = env.get();
    options.max_background_operations = ToUint(given["parallel"]);
  }

  template <typename Engine>
  std::unique_ptr<Engine> Open() const {
    Engine* engine = nullptr;
    CheckUnlessStopped(Engine::Open(options, env.get(), &engine));
    return std::unique_ptr<Engine>(engine);
  }

  void CheckUnlessStopped(const Status& status) const {
    if (!status.ok() && meter->stopped()) throw Failure{"Closed", "it was closed"};
    Check(status);
  }

  rocksdb::BackupEngineOptions options;
  std::shared_ptr<Meter> meter;
  std::shared_ptr<rocksdb::Env> env;
};

Napi::Value CreateBackup(const Call& call) {
  Connection& connection = Connection::Of(call);
  const BackupFolder folder(call[1]);
  folder.meter->closing = &connection.closing;
  return connection.Run(call, Lane::kUpkeep, [folder, metadata = ToText(call[2])](Store& store) -> Finish {
    AtOneMoment db(store);
    rocksdb::BackupID id = 0;
    const auto engine = folder.Open<rocksdb::BackupEngine>();
    folder.CheckUnlessStopped(engine->CreateNewBackupWithMetadata(rocksdb::CreateBackupOptions(), &db, metadata, &id));
    return [id](Napi::Env env) { return Napi::Number::New(env, id); };
  });
}

Napi::Value RestoreBackup(const Call& call) {
  Work work = [folder = BackupFolder(call[0]), id = ToUint(call[1]), path = ToText(call[2])]() -> Finish {
    const auto engine = folder.Open<rocksdb::BackupEngineReadOnly>();
    folder.CheckUnlessStopped(engine->RestoreDBFromBackup(rocksdb::RestoreOptions(), id, path, path));
    return nullptr;
  };
  return Context::Of(call.Env()).Run(call.Env(), Lane::kUpkeep, std::move(work));
}

// Collects garbage too, even with no backup to delete.
Napi::Value DeleteBackups(const Call& call) {
  Work work = [folder = BackupFolder(call[0]), ids = ToVector(call[1], ToUint)]() -> Finish {
    const auto engine = folder.Open<rocksdb::BackupEngine>();
    for (const uint32_t id : ids) Check(engine->DeleteBackup(id));
    Check(engine->GarbageCollect());
    return nullptr;
  };
  return Context::Of(call.Env()).Run(call.Env(), Lane::kUpkeep, std::move(work));
}

Napi::Value CreateCheckpoint(const Call& call) {
  return Connection::Of(call).Run(call, Lane::kUpkeep, [path = ToText(call[1])](Store& store) -> Finish {
    AtOneMoment db(store);
    rocksdb::Checkpoint* created = nullptr;
    Check(rocksdb::Checkpoint::Create(&db, &created));
    const std::unique_ptr<rocksdb::Checkpoint> checkpoint(created);
    Check(checkpoint->CreateCheckpoint(path, /*log_size_for_flush=*/UINT64_MAX));
    return nullptr;
  });
}

}  // namespace

void ExportBackups(Napi::Object exports) {
  Export(exports, "createBackup", CreateBackup);
  Export(exports, "restoreBackup", RestoreBackup);
  Export(exports, "deleteBackups", DeleteBackups);
  Export(exports, "checkpoint", CreateCheckpoint);
}

}  // namespace moraine
