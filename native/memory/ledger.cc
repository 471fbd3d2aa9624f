#include "memory/ledger.h"

#include <algorithm>
#include <map>
#include <mutex>

namespace spillway::memory {

class Key {
 public:
  Key* parent = nullptr;
  Usage usage;
};

namespace {

// One lock for everything: allocations are large and few, and the marks stay exact.
struct Ledger {
  std::mutex mutex;
  std::map<std::string, Key, std::less<>> keys;
};

// Never destroyed, since a job's threads may still run while the process exits.
Ledger& ledger() {
  static Ledger& instance = *new Ledger;
  return instance;
}

Key& findOrAdd(std::string_view name) {
  const auto [place, added] = ledger().keys.try_emplace(std::string(name));
  const size_t slash = name.rfind('/');
  if (added && slash != name.npos) place->second.parent = &findOrAdd(name.substr(0, slash));
  return place->second;
}

}  // namespace

Key& keyNamed(std::string_view name) {
  std::lock_guard lock(ledger().mutex);
  return findOrAdd(name);
}

std::vector<KeyReport> report() {
  std::lock_guard lock(ledger().mutex);
  std::vector<KeyReport> rows;
  for (const auto& [name, key] : ledger().keys) rows.push_back({name, key.usage});
  return rows;
}

bool Account::tryRecharge(uint64_t from, uint64_t to) {
  if (from == to) return true;
  std::lock_guard lock(ledger().mutex);
  for (const Account* account = this; to > from && account; account = account->whole_) {
    if (to - from > account->limit_ - account->current_) return false;
  }
  for (Account* account = this; account; account = account->whole_) {
    account->current_ += to - from;
    account->peak_ = std::max(account->peak_, account->current_);
  }
  for (Key* key = &key_; key; key = key->parent) {
    Usage& usage = key->usage;
    usage.currentBytes += to - from;
    usage.peakBytes = std::max(usage.peakBytes, usage.currentBytes);
    usage.allocations += from == 0;
    usage.frees += to == 0;
  }
  return true;
}

void Account::recharge(uint64_t from, uint64_t to) {
  if (!tryRecharge(from, to)) throw refusal(to - from);
}

uint64_t Account::available() const {
  std::lock_guard lock(ledger().mutex);
  return limit_ - current_;
}

uint64_t Account::peak() const {
  std::lock_guard lock(ledger().mutex);
  return peak_;
}

Error Account::refusal(uint64_t bytes) const {
  return Error(Code::kMemoryLimit, "Cannot take " + describeBytes(bytes) +
                                       " more within the budget of " + describeBytes(limit_) +
                                       ". Raise the memory option (--memory)");
}

Error outOfMemory(uint64_t bytes) {
  return Error(Code::kOutOfMemory, "The system refused " + describeBytes(bytes) + " of memory");
}

}  // namespace spillway::memory
