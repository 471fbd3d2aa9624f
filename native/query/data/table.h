// Stored rows. A table never changes: a statement makes a new one that shares most segments with
// the old, so it happens wholly or not at all, and running queries keep what they started with.
#pragma once

#include <memory>

#include "query/data/packing.h"
#include "query/data/pool.h"
#include "sort/spill-file.h"

namespace spillway::query {

// What one database's tables and queries share.
struct Store {
  Store(std::shared_ptr<memory::Account> key, uint64_t budget, std::string tempDir)
      : pool(std::move(key), budget, tempDir), file(std::move(tempDir)) {}

  Pool pool;
  sort::SpillFile file;
};

// A packed batch, in memory if the pool has room and otherwise in the spill file. Thread-safe.
class Segment {
 public:
  Segment(Store& store, std::span<const Batch> parts);
  ~Segment();

  size_t rows() const { return header_[0]; }
  size_t bytes() const { return header_.back(); }

  // Valid as long as both the segment and the arena's contents.
  Column read(size_t column, Kind kind, Arena& arena) const;
  Batch read(std::span<const Kind> kinds, Arena& arena) const;

 private:
  Store& store_;
  memory::Buffer memory_;
  memory::Vector<uint32_t> header_;
  uint64_t fileOffset_ = 0;
};

struct Table {
  explicit Table(std::shared_ptr<Store> owner)
      : store(std::move(owner)), segments(store->pool.account()) {}

  std::shared_ptr<Store> store;
  memory::Vector<std::shared_ptr<const Segment>> segments;
};

// Not thread-safe.
class TableBuilder {
 public:
  TableBuilder(std::shared_ptr<Store> store, std::span<const Kind> kinds);

  // Small batches are gathered into one segment, and a small last segment is carried on.
  void add(const Batch& batch);
  void add(std::shared_ptr<const Segment> segment);

  size_t segmentCount() const { return table_->segments.size(); }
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
