// Stored rows. A table never changes: a statement makes a new one that shares most segments with
// the old, so it happens wholly or not at all, and running queries keep what they started with.
#pragma once

#include <memory>

#include "query/data/column-facts.h"
#include "query/data/packing.h"
#include "query/data/segment.h"

namespace spillway::query {

// In place of a column's position: the number of the row in its table, as an integer.
inline constexpr uint32_t kRowNumber = 0xFFFFFFFF;

struct Index;

struct Table {
  explicit Table(std::shared_ptr<Store> owner)
      : store(std::move(owner)),
        segments(store->pool.account()),
        starts(1, 0, store->pool.account()),
        facts(store->pool.account()),
        indexes(store->pool.account()) {}

  uint64_t rows() const { return starts.back(); }

  // `guess` is tried first.
  size_t segmentOf(uint64_t row, size_t guess = 0) const {
    if (guess < segments.size() && row >= starts[guess] && row < starts[guess + 1]) return guess;
    return std::ranges::upper_bound(starts, row) - starts.begin() - 1;
  }

  // Only while it is being made.
  void append(std::shared_ptr<const Segment> segment);
  void append(std::span<const Batch> parts);

  std::shared_ptr<Store> store;
  memory::Vector<std::shared_ptr<const Segment>> segments;
  memory::Vector<uint64_t> starts;  // The number of each segment's first row, and then the total.

  // Only a table that may have indexes has these, one for each column.
  memory::Vector<ColumnFacts> facts;
  uint64_t staleRows = 0;  // Those that the facts count, and that have been changed since.
  memory::Vector<std::shared_ptr<const Index>> indexes;
};

// Not thread-safe.
class TableBuilder {
 public:
  TableBuilder(std::shared_ptr<Store> store, std::span<const Kind> kinds);

  // Small batches are gathered into one segment, and a small last segment is carried on.
  void add(const Batch& batch);
  void add(std::shared_ptr<const Segment> segment);

  std::shared_ptr<Table> finish();

 private:
  void hold(const Batch& batch);
  void flush(const Batch* last = nullptr);

  std::shared_ptr<Table> table_;
  const std::span<const Kind> kinds_;
  Arena arena_;
  memory::Vector<Batch> held_;
  size_t heldRows_ = 0;
  size_t heldBytes_ = 0;
};

}  // namespace spillway::query
