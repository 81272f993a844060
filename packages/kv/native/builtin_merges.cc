#include "builtin_merges.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>

#include "packing.h"

namespace moraine {
namespace {

constexpr double kLargestExactInteger = 9007199254740991;

// Numbers are decimal text, so that other tools can read them.
double ParseNumber(const Slice& text) {
  const char* end = text.data() + text.size();
  int64_t integer = 0;
  if (const auto parsed = std::from_chars(text.data(), end, integer); parsed.ec == std::errc() && parsed.ptr == end) {
    return static_cast<double>(integer);
  }
  const std::string terminated = text.ToString();
  char* stop;
  const double number = std::strtod(terminated.c_str(), &stop);
  return text.empty() || *stop != 0 ? NAN : number;
}

bool IsExactInteger(double number) { return std::abs(number) <= kLargestExactInteger && number == std::trunc(number); }

std::string FormatNumber(double number) {
  if (std::isnan(number)) return "NaN";
  if (std::isinf(number)) return number > 0 ? "Infinity" : "-Infinity";
  if (IsExactInteger(number)) return std::to_string(static_cast<int64_t>(number));
  char text[32];
  return std::string(text, std::to_chars(text, text + sizeof text, number).ptr);
}

std::string MergeNumbers(MergeKind kind, const std::vector<Slice>& parts) {
  double result = ParseNumber(parts[0]);
  for (size_t i = 1; i < parts.size(); i++) {
    const double number = ParseNumber(parts[i]);
    result = kind == MergeKind::kAdd ? result + number
             : kind == MergeKind::kMin ? std::fmin(result, number)
                                       : std::fmax(result, number);
  }
  return FormatNumber(result);
}

// A set is its sized members in byte order.
std::string MergeSets(const std::vector<Slice>& parts) {
  std::vector<std::string_view> members;
  for (Slice part : parts) {
    for (Slice member; TakeSized(part, member);) members.emplace_back(member.data(), member.size());
  }
  std::sort(members.begin(), members.end());
  members.erase(std::unique(members.begin(), members.end()), members.end());
  std::string set;
  for (const auto member : members) PutSized(set, Slice(member.data(), member.size()));
  return set;
}

}  // namespace

std::string MergeBuiltin(MergeKind kind, const std::vector<Slice>& parts) {
  if (kind == MergeKind::kUnion) return MergeSets(parts);
  if (kind != MergeKind::kAppend) return MergeNumbers(kind, parts);
  std::string joined;
  for (const Slice& part : parts) joined.append(part.data(), part.size());
  return joined;
}

bool CanMergeEarly(MergeKind kind, const std::vector<Slice>& operands) {
  if (kind != MergeKind::kAdd) return true;
  // Sums of fractions round differently in another order.
  double sum = 0;
  return std::all_of(operands.begin(), operands.end(), [&sum](const Slice& operand) {
    const double number = ParseNumber(operand);
    return IsExactInteger(number) && IsExactInteger(sum += number);
  });
}

}  // namespace moraine
