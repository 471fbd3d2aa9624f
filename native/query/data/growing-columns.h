// Rows that a hash table keeps, as plain columns that own their values. Not thread-safe.
#pragma once

#include "query/data/batch.h"

namespace spillway::query {

// How many rows to make room for when `size` do not fit.
inline size_t capacityFor(size_t size) {
  return size + std::max(size / 4, std::min<size_t>(size, 32 << 10));
}

class GrowingColumns {
 public:
  GrowingColumns(std::span<const Kind> kinds, memory::Account& account);

  size_t size() const { return size_; }
  // With room to grow.
  size_t bytes() const { return capacityFor(size_) * rowBytes_ + texts_.bytesInUse(); }

  // Valid until the next change.
  std::span<const Column> columns() const { return columns_; }
  // The same from one row on.
  std::span<Column> from(size_t first, Arena& arena) const;

  // Copies rows of plain columns.
  void append(std::span<const Column> columns, Selection selection);

  // Whether so many rows may have so much text that batches have to count their bytes.
  bool hasLongTexts() const { return longestTexts_ > 4 * kBatchBytes / kBatchRows; }
  size_t textBytes(size_t row) const;
  // How many rows from `first` on make a batch.
  size_t batchSize(size_t first) const;

  // Keeps the memory.
  void clear();

 private:
  struct Storage {
    memory::Buffer values;
    memory::Buffer nulls;
  };

  void appendTexts(const Column& column, Selection selection, Text* out, size_t& longest);

  memory::Vector<Column> columns_;
  memory::Vector<Storage> storage_;
  Arena texts_;
  size_t rowBytes_ = 0;
  size_t longestTexts_ = 0;  // No row has more.
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace spillway::query
