#include "memory/ledger.h"

#include <algorithm>
#include <map>
#include <mutex>

namespace spillway::memory {

struct Share {
  Key* key = nullptr;
  Share* parent = nullptr;
  Usage usage;
};

struct Key {
  std::string_view name;
  Key* parent = nullptr;
  uint64_t limit = kUnlimited;
  uint64_t ownBytes = 0;  // Without the keys under it.
  Usage usage;
  std::map<Owner, Share> shares;

  uint64_t available() const { return limit - std::min(limit, usage.bytes.current()); }

  bool isWithin(const Key& other) const {
    return this == &other || (parent && parent->isWithin(other));
  }
};

namespace {

// One lock for everything: allocations are large and few, and the marks stay exact.
struct Ledger {
  std::mutex mutex;
  std::map<std::string, Key, std::less<>> keys;
  std::map<std::pair<std::string_view, std::string>, Leak> leaks;
};

// Never destroyed, since a job's threads may still run while the process exits.
Ledger& ledger() {
  static Ledger& instance = *new Ledger;
  return instance;
}

Key& findOrAdd(std::string_view name) {
  const auto [place, added] = ledger().keys.try_emplace(std::string(name));
  place->second.name = place->first;
  const size_t slash = name.rfind('/');
  if (added && slash != name.npos) place->second.parent = &findOrAdd(name.substr(0, slash));
  return place->second;
}

Share& findOrAdd(Key& key, Owner owner) {
  Share* parent = key.parent ? &findOrAdd(*key.parent, owner) : nullptr;
  return key.shares.try_emplace(owner, Share{&key, parent, {}}).first->second;
}

Share& shareOf(Key& key, Owner owner) {
  std::lock_guard lock(ledger().mutex);
  return findOrAdd(key, owner);
}

void move(Gauge& gauge, int64_t by) {
  (by > 0 ? gauge.added : gauge.removed) += static_cast<uint64_t>(std::abs(by));
  gauge.low = std::min(gauge.low, gauge.current());
  gauge.peak = std::max(gauge.peak, gauge.current());
}

void resetMarks(Usage& usage) {
  for (Gauge* gauge : {&usage.bytes, &usage.count}) gauge->low = gauge->peak = gauge->current();
}

// Every usage that a charge to `share` counts toward.
template <class Visit>
void forEachUsage(Share& share, Visit visit) {
  for (Share* at = &share; at; at = at->parent) {
    visit(at->usage);
    visit(at->key->usage);
  }
}

std::string largestConsumers(const Key& top) {
  constexpr size_t kShown = 5;
  std::vector<const Key*> keys;
  for (const auto& [name, key] : ledger().keys) {
    if (key.ownBytes > 0 && key.isWithin(top)) keys.push_back(&key);
  }
  std::ranges::stable_sort(keys, std::greater(), &Key::ownBytes);
  std::string text;
  for (size_t i = 0; i < keys.size() && i < kShown; i++) {
    text += (i ? ", " : ". The largest consumers are ") + std::string(keys[i]->name) + " (" +
            describeBytes(keys[i]->ownBytes) + ")";
  }
  return text;
}

}  // namespace

Key& keyNamed(std::string_view name) {
  std::lock_guard lock(ledger().mutex);
  return findOrAdd(name);
}

void setLimit(Key& key, uint64_t limit) {
  std::lock_guard lock(ledger().mutex);
  key.limit = limit;
}

void resetMarks(Key& top) {
  std::lock_guard lock(ledger().mutex);
  for (auto& [name, key] : ledger().keys) {
    if (!key.isWithin(top)) continue;
    resetMarks(key.usage);
    for (auto& [owner, share] : key.shares) resetMarks(share.usage);
  }
}

KeyReport report(const Key& key) {
  std::lock_guard lock(ledger().mutex);
  return {std::string(key.name), std::nullopt, key.limit, key.usage};
}

std::vector<KeyReport> report(bool byOwner) {
  std::lock_guard lock(ledger().mutex);
  std::vector<KeyReport> rows;
  for (const auto& [name, key] : ledger().keys) {
    if (!byOwner) rows.push_back({name, std::nullopt, key.limit, key.usage});
    for (const auto& [owner, share] : key.shares) {
      if (byOwner && share.usage.count.added) rows.push_back({name, owner, key.limit, share.usage});
    }
  }
  return rows;
}

std::vector<Leak> leaks() {
  std::lock_guard lock(ledger().mutex);
  std::vector<Leak> found;
  for (const auto& [place, leak] : ledger().leaks) found.push_back(leak);
  return found;
}

Account::Account(Key& key, Owner owner) : share_(shareOf(key, owner)) {}

Key& Account::key() const { return *share_.key; }

bool Account::tryApply(Change change) {
  std::lock_guard lock(ledger().mutex);
  if (change.bytes > 0 && static_cast<uint64_t>(change.bytes) > availableLocked()) return false;
  for (Account* account = this; account; account = account->whole_) {
    account->current_ += change.bytes;
    account->peak_ = std::max(account->peak_, account->current_);
  }
  share_.key->ownBytes += change.bytes;
  forEachUsage(share_, [&](Usage& usage) {
    move(usage.bytes, change.bytes);
    move(usage.count, change.count);
    usage.overheadBytes += change.overheadBytes;
  });
  return true;
}

void Account::apply(Change change) {
  if (!tryApply(change)) throw refusal(change.bytes);
}

void Account::noteLeak(uint64_t bytes, const std::string& origin) {
  std::lock_guard lock(ledger().mutex);
  forEachUsage(share_, [&](Usage& usage) {
    usage.leaks++;
    usage.leakedBytes += bytes;
  });
  if (origin.empty()) return;
  Leak& leak = ledger().leaks[{key().name, origin}];
  leak = {std::string(key().name), origin, leak.count + 1, leak.bytes + bytes};
}

uint64_t Account::availableLocked() const {
  uint64_t least = kUnlimited;
  for (const Account* account = this; account; account = account->whole_) {
    least = std::min(least, account->limit_ - account->current_);
  }
  for (const Key* at = &key(); at; at = at->parent) least = std::min(least, at->available());
  return least;
}

uint64_t Account::available() const {
  std::lock_guard lock(ledger().mutex);
  return availableLocked();
}

uint64_t Account::peak() const {
  std::lock_guard lock(ledger().mutex);
  return peak_;
}

Error Account::refusal(uint64_t bytes) const {
  std::lock_guard lock(ledger().mutex);
  const std::string start =
      "Cannot take " + describeBytes(bytes) + " more for " + std::string(key().name);
  for (const Key* at = &key(); at; at = at->parent) {
    if (bytes <= at->available()) continue;
    return Error(Code::kMemoryLimit, start + ": " + std::string(at->name) + " holds " +
                                         describeBytes(at->usage.bytes.current()) +
                                         " of its limit of " + describeBytes(at->limit) +
                                         largestConsumers(*at));
  }
  // The outermost limit is the one that the user set.
  uint64_t budget = kUnlimited;
  for (const Account* account = this; account; account = account->whole_) {
    if (account->limit_ != kUnlimited) budget = account->limit_;
  }
  if (budget == kUnlimited) return Error(Code::kMemoryLimit, start + ": its limit was reached");
  return Error(Code::kMemoryLimit, start + " within the budget of " + describeBytes(budget) +
                                       ". Raise the memory option (--memory)");
}

Error outOfMemory(uint64_t bytes) {
  return Error(Code::kOutOfMemory, "The system refused " + describeBytes(bytes) + " of memory");
}

}  // namespace spillway::memory
