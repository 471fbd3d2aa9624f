// An index is a table's keys in order, with equal keys in the order of their rows. Like a table it
// never changes, and its next version shares most of it.
#pragma once

#include <optional>

#include "query/data/table.h"
#include "query/index/key.h"

namespace spillway::query {

// The last entry of a leaf, which stays in memory when the leaf does not.
class Fence {
 public:
  Fence(Key entry, const KeyPart* parts, memory::Account& account);
  Fence(const Fence&) = delete;

  Key entry() const { return values_; }

 private:
  memory::Vector<Value> values_;
  memory::Buffer texts_;
};

struct Index {
  Index(memory::Vector<KeyPart> keyParts, bool unique, memory::Account& account)
      : parts(keyParts, account), unique(unique), fences(account) {}

  const Table& entries(const Table& table) const { return leaves ? *leaves : table; }

  memory::Vector<KeyPart> parts;
  bool unique;
  // A column for each part, then one of row numbers. An index whose table is in its order has
  // none: the table's segments are its leaves, and an entry's position is its row's number.
  std::optional<Table> leaves;
  memory::Vector<std::shared_ptr<const Fence>> fences;
};

// Entries of an index, by position.
struct Interval {
  uint64_t begin = 0;
  uint64_t end = 0;

  uint64_t size() const { return end - begin; }
};

// Finds entries. It is quickest when each search is just ahead of the last. Not thread-safe.
class Cursor {
 public:
  Cursor(const Table& table, const Index& index, memory::Account& account)
      : index_(index), entries_(index.entries(table)), arena_(account) {}

  uint64_t size() const { return entries_.rows(); }

  // The position of the first entry that does not come before `key`, or else that comes after it.
  uint64_t seek(Key key, bool after);

  Interval find(Key key) {
    const uint64_t begin = seek(key, false);
    return {begin, seek(key, true)};
  }

  // A text is valid until the next call.
  Value valueAt(uint64_t position, size_t part);
  uint64_t rowAt(uint64_t position);

  // The first `count` parts, with their texts in the arena.
  Key keyAt(uint64_t position, size_t count, Arena& arena);

 private:
  void enter(size_t leaf);
  size_t enterAt(uint64_t position);
  const StoredColumn& column(size_t part);

  const Index& index_;
  const Table& entries_;
  Arena arena_;
  size_t leaf_ = SIZE_MAX;
  size_t found_ = 0;     // Where in the leaf the last search ended.
  uint32_t loaded_ = 0;  // A bit for each of the columns.
  StoredColumn columns_[kMostKeyParts + 1];
};

}  // namespace spillway::query
