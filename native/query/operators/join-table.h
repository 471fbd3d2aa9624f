// The rows of a join's right side, by hash, and what probes them.
#pragma once

#include "query/data/spool.h"
#include "query/expression.h"

namespace spillway::query {

enum class JoinType {
  kInner,
  kLeft,
  kFull,
  kSemi,
  kAnti,
  kMark,    // Adds to each left row whether it has a match.
  kMarkIn,  // The same in three-valued logic, as IN has it for one key.
};

// One side of a join.
struct JoinSide {
  JoinSide(PlanReader& reader, std::span<const Kind> input);

  Expressions keys;
  Expressions carried;  // What the condition and the output need.
  Kinds kinds;
};

// The keys of some rows. A null key, which matches nothing, has the lowest bit of its hash set.
struct JoinKeys {
  static bool isNull(uint64_t hash) { return hash & 1; }

  static JoinKeys of(const JoinSide& side, const Evaluation& rows);

  const Text* keys;
  const uint64_t* hashes;
};

// Any number of threads may probe it once it is built.
class JoinTable {
 public:
  static constexpr size_t kBytesPerRow = 25;

  explicit JoinTable(memory::Account& account)
      : blocks_(account), entries_(account), buckets_(account), matched_(account) {}

  // The block has to last until clear().
  void add(Text block) { blocks_.push_back(block); }
  void build(const os::Cancellation& cancellation);
  void clear() { blocks_.clear(); }

  size_t size() const { return size_; }

  // Entries are numbered from 1, and 0 ends a chain.
  struct Entry {
    HashedRow row;
    uint32_t next;
    uint32_t tag;
  };

  static uint32_t tagOf(uint64_t hash) { return static_cast<uint32_t>(hash >> 24); }
  const uint32_t& bucket(uint64_t hash) const {
    return reinterpret_cast<uint32_t*>(buckets_.data())[hash >> 1 & mask_];
  }
  const Entry& entry(uint32_t number) const {
    return reinterpret_cast<Entry*>(entries_.data())[number - 1];
  }
  std::atomic_ref<char> matched(uint32_t number) const {
    return std::atomic_ref(matched_.data()[number - 1]);
  }

 private:
  memory::Vector<Text> blocks_;
  memory::Buffer entries_;
  memory::Buffer buckets_;
  memory::Buffer matched_;
  size_t size_ = 0;
  size_t mask_ = 0;
};

struct JoinSpec {
  JoinType type;
  JoinSide left;
  JoinSide right;
  Expressions conditions;  // Over what the left side carries, then what the right does.

  bool givesPairs() const { return type <= JoinType::kFull; }
};

// Joins one batch of left rows at a time. Not thread-safe.
class Prober {
 public:
  // What IN needs to know of the whole right side.
  struct RightSide {
    bool empty;
    bool hasNull;
  };

  Prober(const JoinSpec& spec, RightSide right, const Scope& scope)
      : spec_(spec), right_(right), scope_(scope), arena_(scope.execution.account) {}

  // `matched` has a byte for each row, set for those that an earlier table has matched.
  // All arguments have to last until next() gives null.
  void start(const JoinTable& table, const Batch& left, JoinKeys keys, uint8_t* matched,
             bool lastTable);

  // Matching pairs and then, for the last table, one batch of what depends on all matches.
  const Batch* next();

  // For a full join, the right rows that nothing has matched, from entry `number` on.
  const Batch* nextUnmatched(const JoinTable& table, uint32_t& number);

 private:
  const Batch* nextPairs();
  const Batch* conclude();
  Batch sideBySide(std::span<const Column> left, std::span<const Column> right, size_t size);
  std::span<Column> nulls(std::span<const Kind> kinds, size_t size);

  const JoinSpec& spec_;
  const RightSide right_;
  const Scope& scope_;
  Arena arena_;
  Batch batch_;

  const JoinTable* table_ = nullptr;
  Batch left_;
  JoinKeys keys_{};
  uint8_t* matched_ = nullptr;
  bool concludes_ = false;
  size_t row_ = 0;
  uint32_t entry_ = 0;  // Where the search for `row_` goes on, or 0 if it has not begun.
};

}  // namespace spillway::query
