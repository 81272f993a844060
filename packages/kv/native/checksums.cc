// Reading files to see that they are whole.
#include <rocksdb/file_checksum.h>
#include <rocksdb/sst_file_reader.h>

#include "connection.h"
#include "exports.h"
#include "meter.h"

namespace moraine {
namespace {

// The CRC32C that a backup records for each file, as four big-endian bytes.
Napi::Value ChecksumFile(const Call& call) {
  Work work = [path = ToText(call[0]), meter = ToMeter(call[1])]() -> Finish {
    const auto env = NewMeteredEnv(meter);
    std::unique_ptr<rocksdb::SequentialFile> file;
    Check(env->NewSequentialFile(path, &file, rocksdb::EnvOptions()));
    const auto sum = rocksdb::GetFileChecksumGenCrc32cFactory()->CreateFileChecksumGenerator({});
    std::string scratch(1 << 20, 0);
    Slice piece;
    do {
      Check(file->Read(scratch.size(), &piece, scratch.data()));
      sum->Update(piece.data(), piece.size());
    } while (!piece.empty());
    sum->Finalize();
    return FinishWithBytes(sum->GetChecksum());
  };
  return Context::Of(call.Env()).Run(call.Env(), Lane::kUpkeep, std::move(work));
}

Napi::Value CheckTable(const Call& call) {
  return Context::Of(call.Env()).Run(call.Env(), Lane::kUpkeep, [path = ToText(call[0])]() -> Finish {
    rocksdb::SstFileReader reader{rocksdb::Options()};
    Check(reader.Open(path));
    Check(reader.VerifyChecksum());
    return nullptr;
  });
}

Napi::Value LiveTables(const Call& call) {
  std::vector<rocksdb::LiveFileMetaData> tables;
  Connection::Of(call).store().db().GetLiveFilesMetaData(&tables);
  return ArrayOf(call.Env(), tables, [&](const rocksdb::LiveFileMetaData& table) {
    Napi::Object described = Napi::Object::New(call.Env());
    described.Set("name", table.relative_filename);
    described.Set("family", table.column_family_name);
    described.Set("level", table.level);
    described.Set("size", static_cast<double>(table.size));
    return described;
  });
}

}  // namespace

void ExportChecksums(Napi::Object exports) {
  Export(exports, "checksumFile", ChecksumFile);
  Export(exports, "checkTable", CheckTable);
  Export(exports, "liveTables", LiveTables);
}

}  // namespace moraine
