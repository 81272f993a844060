// How RocksDB's background threads reach the JavaScript thread that opened the database.
#pragma once

#include <condition_variable>
#include <optional>
#include <variant>
#include <vector>

#include "binding.h"
#include "mailbox.h"

namespace moraine {

class Bridge : public std::enable_shared_from_this<Bridge> {
 public:
  enum class Question { kMerge, kPartialMerge, kFilterValue, kFilterOperand };
  using Fields = std::vector<std::pair<const char*, std::variant<double, std::string>>>;

  void Connect(std::shared_ptr<Mailbox> mailbox, uint32_t connection);
  // From here on nothing waits for JavaScript: open questions and later ones go unanswered.
  void Close();

  // Waits for JavaScript, so only compactions may ask: the JavaScript thread never waits for one.
  std::optional<std::string> Ask(Question question, uint32_t family, const Slice& key, const Slice& bytes, int level);
  void Tell(const char* event, Fields fields);

 private:
  struct Exchange;
  std::shared_ptr<Mailbox> mailbox();

  std::mutex mutex_;
  std::condition_variable answered_;
  std::shared_ptr<Mailbox> mailbox_;
  uint32_t connection_ = 0;
  bool closed_ = false;
};

}  // namespace moraine
