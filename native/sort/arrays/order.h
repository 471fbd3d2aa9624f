// Every kind of element, in either direction, as one order: that of signed integer keys.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace spillway::sort::arrays {

enum class Family { kSigned, kUnsigned, kFloat };

// Least and most, both included.
template <class Word>
struct Bounds {
  Word least = std::numeric_limits<Word>::min();
  Word most = std::numeric_limits<Word>::max();
};

// `Word` is the signed integer that is as wide as the element. Each value has a key of its own, so
// a sort keeps every bit, those of a NaN too.
template <class Word>
struct Order {
  using Bits = std::make_unsigned_t<Word>;
  static constexpr Word kLeast = std::numeric_limits<Word>::min();
  static constexpr Word kMost = std::numeric_limits<Word>::max();
  static constexpr int kSignShift = 8 * sizeof(Word) - 1;

  Word flipNegative = 0;
  Word flip = 0;
  // Wraps the NaNs that have a sign bit around, to lie beside the others.
  Word bias = 0;

  static constexpr Order of(Family family, bool descending) {
    constexpr int kFractionBits = sizeof(Word) == 8 ? 52 : sizeof(Word) == 4 ? 23 : 10;
    constexpr auto kNans = static_cast<Word>((uint64_t{1} << kFractionBits) - 1);
    Order order;
    if (family == Family::kUnsigned) order.flip = kLeast;
    if (family == Family::kFloat)
      order = {kMost, 0, static_cast<Word>(descending ? kNans : -kNans)};
    if (descending) order.flip = static_cast<Word>(~order.flip);
    return order;
  }

  Word key(Word value) const {
    return static_cast<Word>(static_cast<Bits>(fold(value) ^ flip) + static_cast<Bits>(bias));
  }

  Word value(Word key) const { return fold(withoutBias(key) ^ flip); }

  // Whether a key is only its value with some bits flipped, which is quicker to compare.
  bool isPlain() const { return flipNegative == 0 && bias == 0; }

  // Among floats of one sign it can be. `keys` changes to match.
  void simplifyFor(Bounds<Word>& keys) {
    const Bounds<Word> unbiased{withoutBias(keys.least), withoutBias(keys.most)};
    if (unbiased.least > unbiased.most || (unbiased.least < 0) != (unbiased.most < 0)) return;
    *this = {0, static_cast<Word>(value(keys.least) ^ unbiased.least), 0};
    keys = unbiased;
  }

  // Keys clamped to these are equal where the built-in sort sees a tie: between any two NaNs.
  Bounds<Word> distinctKeys() const {
    if (bias < 0) return {kLeast, static_cast<Word>(kMost + 2 * bias + 1)};
    if (bias > 0) return {static_cast<Word>(kLeast + 2 * bias - 1), kMost};
    return {};
  }

 private:
  Word withoutBias(Word key) const {
    return static_cast<Word>(static_cast<Bits>(key) - static_cast<Bits>(bias));
  }

  Word fold(Word word) const { return word ^ ((word >> kSignShift) & flipNegative); }
};

// Calls `visit` with a zero of the word that has `width` bytes.
template <class Visit>
decltype(auto) withWord(size_t width, Visit visit) {
  if (width == 1) return visit(int8_t{});
  if (width == 2) return visit(int16_t{});
  if (width == 4) return visit(int32_t{});
  return visit(int64_t{});
}

}  // namespace spillway::sort::arrays
