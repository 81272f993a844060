#include "merge_operator.h"

#include "builtin_merges.h"
#include "compaction_filter.h"
#include "connection.h"
#include "frame.h"
#include "packing.h"

namespace moraine {
namespace {

// The body of an unmerged value: the existing value, sized or kAbsent, then the sized operands.
std::string PackUnmerged(const std::optional<Frame>& base, const std::vector<Slice>& operands) {
  std::string body;
  if (!base) {
    PutUint32(body, kAbsent);
  } else if (base->unmerged) {
    body = base->body.ToString();
  } else {
    PutSized(body, base->body);
  }
  for (const Slice& operand : operands) PutSized(body, operand);
  return body;
}

std::string MergeFrames(MergeKind kind, const Slice* existing, const std::vector<Slice>& operands) {
  // What is no frame is passed on as it is: reading the key then names the fault, and compaction goes on.
  std::optional<Frame> base;
  if (existing && !(base = Frame::Parse(*existing))) return existing->ToString();

  Frame result;
  result.expiry = base ? base->expiry : 0;
  std::vector<Slice> bodies;
  for (const Slice& stored : operands) {
    const auto operand = Frame::Parse(stored);
    if (!operand) return stored.ToString();
    // Judged at the time of the write, so that the result does not depend on when it is computed.
    if (result.ExpiredAt(operand->written)) {
      base.reset();
      bodies.clear();
    }
    bodies.push_back(operand->body);
    result.expiry = operand->expiry;
  }

  result.unmerged = kind == MergeKind::kScript;
  if (base && !result.unmerged) bodies.insert(bodies.begin(), base->body);
  const std::string body = result.unmerged ? PackUnmerged(base, bodies) : MergeBuiltin(kind, bodies);
  result.body = body;
  return result.Encode();
}

std::string MergeStored(const Rules& rules, const Slice* existing, const std::vector<Slice>& operands) {
  if (rules.framed) return MergeFrames(rules.merge, existing, operands);
  if (!existing) return MergeBuiltin(rules.merge, operands);
  std::vector<Slice> parts{*existing};
  parts.insert(parts.end(), operands.begin(), operands.end());
  return MergeBuiltin(rules.merge, parts);
}

class MergeOperator : public rocksdb::MergeOperator {
 public:
  explicit MergeOperator(std::shared_ptr<FamilyHooks> hooks) : hooks_(std::move(hooks)) {}
  const char* Name() const override { return "moraine.merge"; }

  bool FullMergeV2(const MergeOperationInput& in, MergeOperationOutput* out) const override {
    const Rules rules = hooks_->Get();
    // These operands are another program's, and only its operator knows what they mean.
    if (rules.merge == MergeKind::kNone) return false;
    out->new_value = MergeStored(rules, in.existing_value, in.operand_list);
    if (rules.merge == MergeKind::kScript) {
      if (auto merged = AskInCompaction(Bridge::Question::kMerge, in.key, out->new_value)) out->new_value = *merged;
    }
    return true;
  }

  bool PartialMergeMulti(const Slice& key, const std::deque<Slice>& operands, std::string* out,
                         rocksdb::Logger*) const override {
    const Rules rules = hooks_->Get();
    if (rules.merge == MergeKind::kNone) return false;
    std::vector<Slice> bodies(operands.begin(), operands.end());
    Frame result;
    for (size_t i = 0; rules.framed && i < bodies.size(); i++) {
      const auto operand = Frame::Parse(bodies[i]);
      if (!operand || result.ExpiredAt(operand->written)) return false;
      if (i == 0) result.written = operand->written;
      result.expiry = operand->expiry;
      bodies[i] = operand->body;
    }

    std::optional<std::string> body;
    if (rules.merge == MergeKind::kScript) {
      body = AskInCompaction(Bridge::Question::kPartialMerge, key, PackUnmerged(std::nullopt, bodies));
    } else if (CanMergeEarly(rules.merge, bodies)) {
      body = MergeBuiltin(rules.merge, bodies);
    }
    if (!body) return false;
    result.body = *body;
    *out = rules.framed ? result.Encode() : *body;
    return true;
  }

 private:
  const std::shared_ptr<FamilyHooks> hooks_;
};

// What a read would give after these operands, for a transaction to see its own merges.
Napi::Value MergeInPlace(const Call& call) {
  const Rules rules = FamilyOf(call)->hooks->Get();
  const auto operands = ToVector(call[3], [](Napi::Value operand) { return ToBytes(operand); });
  if (operands.empty()) throw Failure{"InvalidArgument", "a merge needs an operand"};
  const std::optional<Slice> existing = call[2].IsUndefined() ? std::nullopt : std::optional(ToBytes(call[2]));
  return BufferOf(call.Env(), MergeStored(rules, existing ? &*existing : nullptr, operands));
}

}  // namespace

std::shared_ptr<rocksdb::MergeOperator> NewMergeOperator(std::shared_ptr<FamilyHooks> hooks) {
  return std::make_shared<MergeOperator>(std::move(hooks));
}

void ExportMerge(Napi::Object exports) { Export(exports, "merge", MergeInPlace); }

}  // namespace moraine
