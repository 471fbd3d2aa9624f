// The pieces that tables are made of, each a few thousand rows at most.
#pragma once

#include <memory>

#include "query/data/batch.h"
#include "query/data/pool.h"
#include "sort/spill-file.h"
#include "text/bytes.h"

namespace spillway::query {

// What one database's tables and queries share.
struct Store {
  Store(std::shared_ptr<memory::Account> key, uint64_t budget, std::string tempDir)
      : pool(std::move(key), budget, tempDir), file(std::move(tempDir)) {}

  Pool pool;
  sort::SpillFile file;
};

// A view of one column of a segment. What it gives may point into the same bytes.
class StoredColumn {
 public:
  StoredColumn() = default;
  StoredColumn(Kind kind, const char* packed, size_t rows)
      : kind_(kind),
        rows_(rows),
        packed_(packed),
        nulls_(packed[0] ? packed + 16 : nullptr),
        values_(packed + 16 + (nulls_ ? padded(rows) : 0)) {}

  bool isNull(size_t row) const { return nulls_ && nulls_[row]; }

  // For a row that is not null.
  template <class T>
  T at(size_t row) const {
    if constexpr (std::is_same_v<T, Text>) {
      const uint32_t start = row ? text::load<uint32_t>(values_ + 4 * (row - 1)) : 0;
      return {values_ + padded(4 * rows_) + start, text::load<uint32_t>(values_ + 4 * row) - start};
    } else {
      return text::load<T>(values_ + row * sizeof(T));
    }
  }

  Column all(Arena& arena) const;
  // The rows may come in any order, and more than once.
  Column gather(Selection selection, Arena& arena) const;

 private:
  static size_t padded(size_t size) { return (size + 15) & ~size_t{15}; }

  Kind kind_ = Kind::kInteger;
  size_t rows_ = 0;
  const char* packed_ = nullptr;
  const char* nulls_ = nullptr;
  const char* values_ = nullptr;
};

// Some rows, in memory if the pool has room and otherwise in the spill file. Thread-safe.
class Segment {
 public:
  Segment(Store& store, std::span<const Batch> parts);
  ~Segment();

  size_t rows() const { return header_[0]; }
  size_t bytes() const { return header_.back(); }
  bool inMemory() const { return memory_.data() != nullptr; }

  // These are valid as long as both the segment and the arena's contents. A column of a segment
  // in memory takes nothing from the arena.
  StoredColumn column(size_t column, Kind kind, Arena& arena) const;
  Batch read(std::span<const Kind> kinds, Arena& arena) const;

 private:
  Store& store_;
  memory::Buffer memory_;
  memory::Vector<uint32_t> header_;
  uint64_t fileOffset_ = 0;
};

}  // namespace spillway::query
