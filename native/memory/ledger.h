// The ledger: every native allocation is charged here, to a named key. One for the process, shared
// by all workers. Thread-safe.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "os/error.h"

namespace spillway::memory {

inline constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

struct Usage {
  uint64_t currentBytes = 0;
  uint64_t peakBytes = 0;
  uint64_t allocations = 0;
  uint64_t frees = 0;
};

// A name such as "app/cache". What it holds also counts toward "app". Keys are never destroyed.
class Key;
Key& keyNamed(std::string_view name);

struct KeyReport {
  std::string name;
  Usage usage;
};

// Every key, by name.
std::vector<KeyReport> report();

// One consumer's charges to a key, with a limit of its own: the budget of a job.
// It must outlive whatever is charged to it.
class Account {
 public:
  explicit Account(Key& key, uint64_t limit = kUnlimited) : key_(key), limit_(limit) {}
  // A part of `whole`, which is charged too.
  Account(Account& whole, uint64_t limit) : key_(whole.key_), whole_(&whole), limit_(limit) {}
  Account(const Account&) = delete;
  Account& operator=(const Account&) = delete;

  // Changes one allocation's charge; 0 stands for no allocation. Only growth can be refused.
  [[nodiscard]] bool tryRecharge(uint64_t from, uint64_t to);
  void recharge(uint64_t from, uint64_t to);

  uint64_t limit() const { return limit_; }
  uint64_t available() const;
  uint64_t peak() const;

  // Says which limit refuses `bytes` more.
  Error refusal(uint64_t bytes) const;

 private:
  Key& key_;
  Account* const whole_ = nullptr;
  const uint64_t limit_;
  uint64_t current_ = 0;
  uint64_t peak_ = 0;
};

// The error for memory that the ledger allowed and the OS refused.
Error outOfMemory(uint64_t bytes);

}  // namespace spillway::memory
