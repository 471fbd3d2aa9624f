// Stored rows. A table never changes: a statement makes a new one that shares most segments with
// the old, so it happens wholly or not at all, and running queries keep what they started with.
#pragma once

#include <memory>

#include "query/data/packing.h"
#include "query/data/segment.h"

namespace spillway::query {

struct Table {
  explicit Table(std::shared_ptr<Store> owner)
      : store(std::move(owner)),
        segments(store->pool.account()),
        starts(1, 0, store->pool.account()) {}

  std::shared_ptr<Store> store;
  memory::Vector<std::shared_ptr<const Segment>> segments;
  memory::Vector<uint64_t> starts;  // The number of each segment's first row, and then the total.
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
