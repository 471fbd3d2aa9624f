// Without vectors, a range that fits the nearest cache is sorted faster by its digits.
#pragma once

#include "sort/arrays/kernels/targets.h"

namespace spillway::sort::arrays {

// Two passes order the keys by the highest 16 bits in which they differ, and insertion does the
// rest. Gives up, with `words` untouched, where that would be long. `keys` is as long as `words`.
template <size_t kMostWords, class Word>
bool tryRadixSort(std::span<Word> words, Word* keys, Order<Word> order) {
  using Bits = std::make_unsigned_t<Word>;
  const size_t count = words.size();
  Word least = Order<Word>::kMost;
  Word most = Order<Word>::kLeast;
  for (size_t i = 0; i < count; i++) {
    keys[i] = order.key(words[i]);
    least = std::min(least, keys[i]);
    most = std::max(most, keys[i]);
  }
  if (least == most) return true;
  const auto distance = [least](Word key) { return Bits(key) - Bits(least); };
  const int shift = std::max<int>(std::bit_width(distance(most)), 16) - 16;
  const auto digit = [&](Word key, int pass) { return distance(key) >> shift >> 8 * pass & 0xff; };

  uint32_t places[2][256] = {};
  for (size_t i = 0; i < count; i++) {
    places[0][digit(keys[i], 0)]++;
    places[1][digit(keys[i], 1)]++;
  }
  uint32_t starts[2] = {};
  for (size_t value = 0; value < 256; value++) {
    for (const int pass : {0, 1}) starts[pass] += std::exchange(places[pass][value], starts[pass]);
  }
  Word between[kMostWords];
  for (size_t i = 0; i < count; i++) between[places[0][digit(keys[i], 0)]++] = keys[i];
  for (size_t i = 0; i < count; i++) keys[places[1][digit(between[i], 1)]++] = between[i];

  for (size_t i = 1, moves = 0; i < count; i++) {
    for (size_t at = i; at > 0 && keys[at] < keys[at - 1]; at--) {
      if (++moves > count) return false;
      std::swap(keys[at], keys[at - 1]);
    }
  }
  for (size_t i = 0; i < count; i++) words[i] = order.value(keys[i]);
  return true;
}

}  // namespace spillway::sort::arrays
