#include "listener.h"

namespace moraine {
namespace {

class Listener : public rocksdb::EventListener {
 public:
  explicit Listener(std::shared_ptr<Bridge> bridge) : bridge_(std::move(bridge)) {}

  void OnFlushCompleted(rocksdb::DB*, const rocksdb::FlushJobInfo& info) override {
    const auto& table = info.table_properties;
    bridge_->Tell("flush", {{"family", info.cf_name},
                            {"file", info.file_path},
                            {"entries", double(table.num_entries)},
                            {"bytes", double(table.data_size + table.index_size + table.filter_size)}});
  }

  void OnCompactionCompleted(rocksdb::DB*, const rocksdb::CompactionJobInfo& info) override {
    if (!info.status.ok()) return;
    bridge_->Tell("compaction", {{"family", info.cf_name},
                                 {"inputLevel", double(info.base_input_level)},
                                 {"outputLevel", double(info.output_level)},
                                 {"inputEntries", double(info.stats.num_input_records)},
                                 {"outputEntries", double(info.stats.num_output_records)},
                                 {"inputBytes", double(info.stats.total_input_bytes)},
                                 {"outputBytes", double(info.stats.total_output_bytes)},
                                 {"milliseconds", info.stats.elapsed_micros / 1000.0}});
  }

  void OnStallConditionsChanged(const rocksdb::WriteStallInfo& info) override {
    bridge_->Tell("stall", {{"family", info.cf_name},
                            {"condition", NameOf(info.condition.cur)},
                            {"previous", NameOf(info.condition.prev)}});
  }

  void OnBackgroundError(rocksdb::BackgroundErrorReason, Status* status) override {
    const Failure failure = FailureOf(*status);
    bridge_->Tell("backgroundError", {{"status", failure.kind}, {"message", failure.message}});
  }

 private:
  static std::string NameOf(rocksdb::WriteStallCondition condition) {
    if (condition == rocksdb::WriteStallCondition::kNormal) return "normal";
    return condition == rocksdb::WriteStallCondition::kDelayed ? "delayed" : "stopped";
  }

  const std::shared_ptr<Bridge> bridge_;
};

}  // namespace

std::shared_ptr<rocksdb::EventListener> NewListener(std::shared_ptr<Bridge> bridge) {
  return std::make_shared<Listener>(std::move(bridge));
}

}  // namespace moraine
