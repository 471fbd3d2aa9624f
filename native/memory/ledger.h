// The ledger: every native allocation is charged here, to a named key. One for the process, shared
// by all workers. Thread-safe.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "os/error.h"

namespace spillway::memory {

inline constexpr uint64_t kUnlimited = std::numeric_limits<uint64_t>::max();

// A quantity that rises and falls, with its marks since they were last reset.
struct Gauge {
  uint64_t added = 0;
  uint64_t removed = 0;
  uint64_t low = 0;
  uint64_t peak = 0;

  uint64_t current() const { return added - removed; }
};

struct Usage {
  Gauge bytes;
  Gauge count;
  uint64_t overheadBytes = 0;
  uint64_t leaks = 0;
  uint64_t leakedBytes = 0;
};

// A name such as "app/cache". What it holds also counts toward "app". Keys are never destroyed.
struct Key;
Key& keyNamed(std::string_view name);

// A limit below what the key holds only refuses growth.
void setLimit(Key& key, uint64_t limit);

// Sets the low and high marks of a key, and of those under it, to what they hold now.
void resetMarks(Key& key);

// The JavaScript thread on whose behalf memory is held.
using Owner = uint32_t;

struct KeyReport {
  std::string name;
  std::optional<Owner> owner;
  uint64_t limit;
  Usage usage;
};

KeyReport report(const Key& key);

// Every key by name, as a whole or with a row for each owner.
std::vector<KeyReport> report(bool byOwner);

// Allocations from one place in the code that the collector had to free.
struct Leak {
  std::string key;
  std::string origin;
  uint64_t count = 0;
  uint64_t bytes = 0;
};
std::vector<Leak> leaks();

struct Change {
  int64_t bytes = 0;
  int64_t count = 0;
  int64_t overheadBytes = 0;  // Reported, but held to no limit.
};

// One owner's part of a key.
struct Share;

// One consumer's charges to a key, with a limit of its own: the budget of a job.
// It must outlive whatever is charged to it.
class Account {
 public:
  Account(Key& key, Owner owner);
  // A part of `whole`, which is charged too.
  Account(Account& whole, uint64_t limit) : share_(whole.share_), whole_(&whole), limit_(limit) {}
  Account(const Account&) = delete;
  Account& operator=(const Account&) = delete;

  // Only growth can be refused, and then nothing changes.
  [[nodiscard]] bool tryApply(Change change);
  void apply(Change change);

  // Changes the size of one allocation; 0 stands for none.
  [[nodiscard]] bool tryRecharge(uint64_t from, uint64_t to) { return tryApply(between(from, to)); }
  void recharge(uint64_t from, uint64_t to) { apply(between(from, to)); }

  // `origin` may be empty.
  void noteLeak(uint64_t bytes, const std::string& origin);

  Key& key() const;
  Account* whole() const { return whole_; }
  uint64_t limit() const { return limit_; }
  uint64_t peak() const;

  // What every limit, of accounts and keys, still allows.
  uint64_t available() const;

  // Says which limit refuses `bytes` more.
  Error refusal(uint64_t bytes) const;

 private:
  static Change between(uint64_t from, uint64_t to) {
    return {static_cast<int64_t>(to - from), (to > 0) - (from > 0), 0};
  }

  uint64_t availableLocked() const;

  Share& share_;
  Account* const whole_ = nullptr;
  const uint64_t limit_ = kUnlimited;
  uint64_t current_ = 0;
  uint64_t peak_ = 0;
};

// The error for memory that the ledger allowed and the OS refused.
Error outOfMemory(uint64_t bytes);

}  // namespace spillway::memory
