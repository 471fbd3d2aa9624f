// Sorts arrays of numbers as TypedArray.prototype.sort does: -0 before 0, and NaN last. Descending
// is the exact opposite.
//
// Another thread may write to a column meanwhile, which spoils only the result. An operation that
// is cancelled or fails leaves a column with all its values, in some order.
#pragma once

#include "sort/arrays/order.h"
#include "sort/arrays/workers.h"

namespace spillway::sort::arrays {

struct Column {
  std::span<char> bytes;  // Aligned to `width`.
  size_t width;           // 1, 2, 4 or 8.
  Family family;
  bool descending;

  size_t length() const { return bytes.size() / width; }

  template <class Word>
  Order<Word> order() const {
    return Order<Word>::of(family, descending);
  }
};

void sort(const Column& column, const Workers& workers);

// The same on this thread and its stack alone, for at most kShortLength elements.
inline constexpr size_t kShortLength = 2048;
void sortShort(const Column& column);

// Fills `output`, which is no longer than the column, with the start of its order.
void topK(const Column& column, std::span<char> output, const Workers& workers);

// The stable order of the rows. Every column is as long as `indexes`.
void argsort(std::span<const Column> columns, std::span<uint32_t> indexes, const Workers& workers);

}  // namespace spillway::sort::arrays
