// A hash table of groups, each with its key and the states of the aggregators. Not thread-safe.
#pragma once

#include "query/data/spool.h"
#include "query/operators/aggregators.h"

namespace spillway::query {

struct Grouping {
  Grouping(PlanReader& reader, std::span<const Kind> input);

  Expressions keys;
  memory::Vector<std::unique_ptr<Aggregator>> aggregators;
  Kinds keyKinds;
  Kinds savedKinds;
  memory::Vector<size_t> offsets;  // Of each state in a group, and then of the key.
};

class GroupTable {
 public:
  GroupTable(const Grouping& grouping, memory::Account& account);

  size_t size() const { return groups_.size(); }
  // With room to double its arrays.
  size_t bytes() const { return lasting_.bytesInUse() + size() * kBytesPerGroup; }

  void update(const Scope& scope, const Batch& batch);

  // Merges in a block of groups that save() made.
  void merge(Text block);

  // Calls `write(hash, key, states)` for every group, and forgets them all.
  template <class Write>
  void save(Write write) {
    for (size_t first = 0; first < size();) {
      const std::span<char* const> groups = someFrom(first);
      const Text* payloads = saveStates(groups);
      for (size_t i = 0; i < groups.size(); i++)
        write(headOf(groups[i]).hash, keyOf(groups[i]), payloads[i]);
      first += groups.size();
    }
    clear();
  }

  void merge(GroupTable& other);

  // The results of some groups from `first` on, in the order in which they first came.
  Batch finish(size_t first, Arena& arena) const;

  // Without GROUP BY, there is a group even when there are no rows.
  void ensureOneGroup();

  void clear();

 private:
  static constexpr size_t kBytesPerGroup = 64;

  struct Head {
    uint64_t hash;
    uint64_t keySize;
  };

  static const Head& headOf(const char* group) { return *reinterpret_cast<const Head*>(group); }
  Text keyOf(const char* group) const {
    return {group + grouping_.offsets.back(), headOf(group).keySize};
  }
  States statesOf(size_t aggregator, std::span<char* const> groups) const {
    return {groups.data(), grouping_.offsets[aggregator], groups.size()};
  }

  std::span<char* const> someFrom(size_t first) const;
  const Text* saveStates(std::span<char* const> groups);
  std::span<char* const> find(const Text* keys, const uint64_t* hashes, size_t count);
  char* insert(Text key, uint64_t hash);
  void reserve(size_t count);

  const Grouping& grouping_;
  Arena lasting_;
  Arena scratch_;
  memory::Vector<char*> groups_;
  // Open addressing. A slot is a group's number from 1, under 32 bits of its hash.
  memory::Buffer slots_;
};

}  // namespace spillway::query
