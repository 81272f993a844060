#include "compaction_filter.h"

#include <utility>

#include "frame.h"

namespace moraine {
namespace {

// RocksDB makes a filter on the thread that compacts, and destroys it there afterwards.
thread_local const Family* compacting = nullptr;

class CompactionFilter : public rocksdb::CompactionFilter {
 public:
  CompactionFilter(std::shared_ptr<Family> family, Rules rules) : family_(std::move(family)), rules_(rules) {
    compacting = family_.get();
  }
  ~CompactionFilter() override { compacting = nullptr; }
  const char* Name() const override { return "moraine.filter"; }

  Decision FilterV2(int level, const Slice& key, ValueType type, const Slice& stored, std::string* new_value,
                    std::string* skip_until) const override {
    const bool operand = type == ValueType::kMergeOperand;
    const auto frame = rules_.framed ? Frame::Parse(stored) : std::nullopt;
    if (frame && frame->ExpiredAt(now_)) {
      // An expired operand still decides when its key ends. It goes once it is merged into a value.
      return operand || HasLiveMerge(key) ? Decision::kKeep : Decision::kRemove;
    }
    if (!rules_.script_filter && !(frame && frame->unmerged)) return Decision::kKeep;

    // The answer is empty for "remove", or else 'v' and the new value, or 's' and the key to skip to.
    const auto question = operand ? Bridge::Question::kFilterOperand : Bridge::Question::kFilterValue;
    const auto answer = AskInCompaction(question, key, stored, level);
    if (!answer) return Decision::kKeep;
    if (answer->empty()) return Decision::kRemove;
    const bool change = answer->front() == 'v';
    (change ? new_value : skip_until)->assign(*answer, 1);
    return change ? Decision::kChangeValue : Decision::kRemoveAndSkipUntil;
  }

 private:
  // A newer operand, outside this compaction, may have prolonged the value before it expired.
  bool HasLiveMerge(const Slice& key) const {
    if (rules_.merge == MergeKind::kNone) return false;
    rocksdb::ReadOptions options;
    options.fill_cache = false;
    rocksdb::PinnableSlice latest;
    const Family* const was = std::exchange(compacting, nullptr);
    const Status status = family_->db->Get(options, family_->handle, key, &latest);
    compacting = was;
    if (!status.ok()) return !status.IsNotFound();
    const auto frame = Frame::Parse(latest);
    return !frame || !frame->ExpiredAt(now_);
  }

  const std::shared_ptr<Family> family_;
  const Rules rules_;
  const uint64_t now_ = Frame::Now();
};

class CompactionFilterFactory : public rocksdb::CompactionFilterFactory {
 public:
  explicit CompactionFilterFactory(std::shared_ptr<FamilyHooks> hooks) : hooks_(std::move(hooks)) {}
  const char* Name() const override { return "moraine.filter"; }

  std::unique_ptr<rocksdb::CompactionFilter> CreateCompactionFilter(const CompactionFilter::Context&) override {
    const Rules rules = hooks_->Get();
    auto family = hooks_->Bound();
    if (!family || !(rules.framed || rules.script_filter)) return nullptr;
    return std::make_unique<CompactionFilter>(std::move(family), rules);
  }

 private:
  const std::shared_ptr<FamilyHooks> hooks_;
};

}  // namespace

std::optional<std::string> AskInCompaction(Bridge::Question question, const Slice& key, const Slice& bytes, int level) {
  if (!compacting) return std::nullopt;
  return compacting->hooks->bridge->Ask(question, compacting->id, key, bytes, level);
}

std::shared_ptr<rocksdb::CompactionFilterFactory> NewCompactionFilterFactory(std::shared_ptr<FamilyHooks> hooks) {
  return std::make_shared<CompactionFilterFactory>(std::move(hooks));
}

}  // namespace moraine
