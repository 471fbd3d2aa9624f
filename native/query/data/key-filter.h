// What a join knows of one of its keys once it has read its right side, for the scans on its left.
#pragma once

#include <memory>
#include <mutex>

#include "query/data/kernels.h"

namespace spillway::query {

// A set of values that may hold more than were put in. Integers that lie close together have a bit
// each, and all else goes into a Bloom filter. Once it is filled, threads may share it.
class KeyFilter {
 public:
  // For `count` values. `bounds` are theirs if they are integers. Null if `room` is too few bytes.
  static std::shared_ptr<KeyFilter> make(Kind kind, uint64_t count, Bounds bounds, size_t room,
                                         memory::Account& account);

  KeyFilter(Kind kind, Bounds bounds, bool exact, size_t words, memory::Account& account);

  Kind kind() const { return kind_; }
  size_t bytes() const { return words_.size(); }

  // These take keys, as asKeys() gives them. The mark of a null means nothing.
  void add(const Column& keys, size_t count, Arena& arena);
  void mark(const Column& keys, size_t count, uint8_t* marks, Arena& arena) const;

  // False only if it has no integer in this range.
  bool mayOverlap(Bounds range) const;

 private:
  uint64_t* words() const { return reinterpret_cast<uint64_t*>(words_.data()); }

  const Kind kind_;
  const Bounds bounds_;
  const bool exact_;
  memory::Buffer words_;
};

// The filters of one statement, by the numbers that its plan gives them. Thread-safe.
class KeyFilterSlots {
 public:
  explicit KeyFilterSlots(memory::Account& account) : slots_(account) {}

  void set(size_t slot, std::shared_ptr<const KeyFilter> filter) {
    std::lock_guard lock(mutex_);
    if (slot >= slots_.size()) slots_.resize(slot + 1);
    slots_[slot] = std::move(filter);
  }

  void clear(size_t slot) noexcept {
    std::lock_guard lock(mutex_);
    if (slot < slots_.size()) slots_[slot] = nullptr;
  }

  std::shared_ptr<const KeyFilter> get(size_t slot) const {
    std::lock_guard lock(mutex_);
    return slot < slots_.size() ? slots_[slot] : nullptr;
  }

 private:
  mutable std::mutex mutex_;
  memory::Vector<std::shared_ptr<const KeyFilter>> slots_;
};

}  // namespace spillway::query
