// The loops over arrays that filters, scans and sums are made of. A mark is a byte, 0 or 1.
#pragma once

#include <bit>

#include "query/data/batch.h"

namespace spillway::query {

template <class T>
const T* pick(const T* values, Selection selection, Arena& arena) {
  if (!selection.rows) return values;
  T* __restrict picked = arena.allocate<T>(selection.size);
#pragma GCC unroll 4
  for (size_t i = 0; i < selection.size; i++) picked[i] = values[selection.rows[i]];
  return picked;
}

// Marks the values from `least` to `least + span`, counting around the end of the unsigned type.
template <class Unsigned>
void markWithin(const Unsigned* values, size_t count, Unsigned least, Unsigned span,
                uint8_t* marks);

// These change `marks`, and return how many are set afterward. `others` may be the same.
size_t markBoth(uint8_t* marks, const uint8_t* others, size_t count);
size_t markEither(uint8_t* marks, const uint8_t* others, size_t count);

// Inverts the marks if `inverts`, and then clears those of `nulls`, if any.
void settleMarks(uint8_t* marks, size_t count, bool inverts, const uint8_t* nulls);

// Lists where marks are set, and returns how many. It may write kPlacesSlack places too many.
inline constexpr size_t kPlacesSlack = 8;
size_t placesOf(const uint8_t* marks, size_t count, uint32_t* places);

// The least number of bits for which -2^bits <= value < 2^bits.
inline int bitsOf(int64_t value) {
  return std::bit_width(static_cast<uint64_t>(value ^ value >> 63));
}
int bitsOf(const int64_t* values, size_t count);

struct Bounds {
  int64_t least = INT64_MAX;
  int64_t most = INT64_MIN;

  bool empty() const { return least > most; }
  uint64_t span() const { return static_cast<uint64_t>(most) - static_cast<uint64_t>(least); }

  // Takes in the values of an integer column that are not null.
  void add(const Column& column, size_t count);
};

// The sum has to fit.
int64_t sumOf(const int64_t* values, size_t count);

}  // namespace spillway::query
