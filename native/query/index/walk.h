// The order in which a scan reads its part of an index.
#pragma once

#include "query/index/ranges.h"

namespace spillway::query {

struct WalkOrder {
  static constexpr uint32_t kAnyTies = ~uint32_t{0};

  bool backward;
  // Entries that agree in this many parts come in the order of their rows, as from a stable sort.
  // With none, that is the order of the table.
  uint32_t tiedParts;
};

// Not thread-safe.
class Walk {
 public:
  Walk(const Table& table, const Index& index, const Ranges& ranges, WalkOrder order,
       const Scope& scope);

  uint64_t size() const { return size_; }

  // Fills the span with the next positions, or with all that are left. Returns how many.
  size_t next(std::span<uint64_t> positions);

 private:
  void takeGroup(size_t parts);
  void takeFront(uint64_t boundary);
  void takeBack(uint64_t boundary);
  void sortSome();

  const Index& index_;
  const WalkOrder order_;
  Execution& execution_;
  const uint64_t tableRows_;
  Cursor cursor_;
  Arena arena_;
  Intervals intervals_;
  std::span<Interval> left_;
  uint64_t size_ = 0;

  // Entries that tie, the last interval first.
  Intervals group_;
  // Those of the group's rows that come next, the last first, as row and position.
  memory::Vector<std::pair<uint64_t, uint64_t>> sorted_;
  uint64_t nextRow_ = 0;
  std::optional<Pool::Grant> grant_;
};

}  // namespace spillway::query
