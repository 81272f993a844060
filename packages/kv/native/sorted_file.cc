// Writes table files outside the database, and ingests them.
#include <rocksdb/sst_file_writer.h>

#include "batch_visitor.h"
#include "connection.h"
#include "exports.h"
#include "unsorted_entries.h"

namespace moraine {

// JavaScript runs one call at a time on it.
class SortedFile {
 public:
  SortedFile(Family& family, std::string path, bool sorts)
      : writer_(rocksdb::EnvOptions(), family.db->GetOptions(family.handle), nullptr, /*invalidate_page_cache=*/false),
        path_(std::move(path)),
        sorts_(sorts) {}

  void Add(std::shared_ptr<const rocksdb::WriteBatch> batch) {
    if (!std::exchange(opened_, true)) Check(writer_.Open(path_));
    if (sorts_) return unsorted_.Add(std::move(batch));
    Check(VisitBatch(*batch, [this](Record record, uint32_t, const Slice& key, const Slice& value) {
      return Write(record, key, value);
    }));
  }

  uint64_t Finish() {
    unsorted_.Drain([this](Record record, const Slice& key, const Slice& value) { Check(Write(record, key, value)); });
    rocksdb::ExternalSstFileInfo info;
    Check(writer_.Finish(&info));
    return info.file_size;
  }

 private:
  Status Write(Record record, const Slice& key, const Slice& value) {
    return record == Record::kPut ? writer_.Put(key, value) : writer_.Delete(key);
  }

  rocksdb::SstFileWriter writer_;
  const std::string path_;
  const bool sorts_;
  UnsortedEntries unsorted_;
  bool opened_ = false;
};

namespace {

Napi::Value OpenSortedFile(const Call& call) {
  const auto file = std::make_shared<SortedFile>(*FamilyOf(call), ToText(call[2]), ToBool(call[3]));
  return Connection::Of(call).sorted_files.Add(call.Env(), file);
}

// Resolves to the file's size once `last` has finished it.
Napi::Value AddToSortedFile(const Call& call) {
  Connection& connection = Connection::Of(call);
  return connection.Run(call, Lane::kUpkeep,
                        [file = connection.sorted_files.At(call[1]),
                         batch = std::make_shared<rocksdb::WriteBatch>(ToBytes(call[2]).ToString()),
                         last = ToBool(call[3])](Store&) -> Finish {
                          file->Add(batch);
                          const double size = last ? file->Finish() : 0;
                          return [size](Napi::Env env) { return Napi::Number::New(env, size); };
                        });
}

Napi::Value CloseSortedFile(const Call& call) { return Connection::Of(call).sorted_files.Remove(call[1]); }

Napi::Value Ingest(const Call& call) {
  Connection& connection = Connection::Of(call);
  std::vector<std::shared_ptr<Family>> families;
  const auto parts = ToVector(call[1], [&](Napi::Value value) {
    const auto given = value.As<Napi::Object>();
    families.push_back(connection.store().family(ToUint(given["family"])));
    rocksdb::IngestExternalFileArg part;
    part.column_family = families.back()->handle;
    part.external_files = ToVector(given["paths"], ToText);
    part.options.move_files = ToBool(call[2]);
    part.options.write_global_seqno = false;
    part.options.verify_checksums_before_ingest = true;
    return part;
  });
  return connection.Run(call, Lane::kWrite, [parts, families](Store& store) -> Finish {
    std::lock_guard gate(store.write_gate);
    Check(store.disk().Resume(store.db()));
    // Only with a snapshot open are the files sure to take a new sequence number, which transactions go by.
    std::optional<rocksdb::ManagedSnapshot> snapshot;
    if (store.history.watched()) snapshot.emplace(&store.db());
    const CachedRows::Writing writing(store.rows());
    for (const auto& family : families) store.rows().ForgetFamily(family->id);
    Check(store.db().IngestExternalFiles(parts));
    for (const auto& family : families) store.history.AddWholeFamily(family->id, store.db().GetLatestSequenceNumber());
    return nullptr;
  });
}

}  // namespace

void ExportSortedFiles(Napi::Object exports) {
  Export(exports, "openSortedFile", OpenSortedFile);
  Export(exports, "addToSortedFile", AddToSortedFile);
  Export(exports, "closeSortedFile", CloseSortedFile);
  Export(exports, "ingest", Ingest);
}

}  // namespace moraine
