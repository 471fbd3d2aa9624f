// Sorts a few vectors in registers, with no branch on the data.
//
// The order runs down the columns, so most comparisons are between whole rows and need no shuffle.
// Each column is sorted, neighbouring columns are merged bitonically, and the rows are zipped last.
#pragma once

#include "sort/arrays/kernels/lanes.h"

namespace spillway::sort::arrays {

template <class Isa>
class Network {
  using L = Lanes<Isa>;
  using Word = typename L::Word;
  using Vector = typename L::Vector;
  static constexpr size_t kLanes = L::kLanes;

 public:
  static constexpr size_t kCapacity = L::kRows * kLanes;

  // From 1 to kCapacity words. `to` may be `from`.
  template <size_t kRows = L::kRows>
  static void sort(const Word* from, Word* to, size_t count, const Order<Word>& order) {
    if constexpr (kRows > 1) {
      if (count <= kRows / 2 * kLanes) return sort<kRows / 2>(from, to, count, order);
    }
    sortRows<kRows>(from, to, count, order);
  }

 private:
  // More than half the rows are in use.
  template <size_t kRows>
  [[gnu::flatten, gnu::noinline]] static void sortRows(const Word* from, Word* to, size_t count,
                                                       const Order<Word>& order) {
    Vector rows[kRows];
    load(rows, from, count, order);
    static constexpr Comparators<kRows> kColumnSort;
#pragma GCC unroll 256
    for (size_t i = 0; i < kColumnSort.count; i++) {
      exchange(rows[kColumnSort.pairs[i].first], rows[kColumnSort.pairs[i].second]);
    }
    if constexpr (kLanes > 1) {
      mergeColumns<2>(rows);
      zip<kRows>(rows);
    }
    store(rows, to, count, order);
  }

  static size_t lanesOfRow(size_t row, size_t count) {
    return std::min(count - std::min(count, row * kLanes), kLanes);
  }

  template <size_t kRows>
  static void load(Vector (&rows)[kRows], const Word* from, size_t count, Order<Word> order) {
    const typename L::Codec codec(order);
    const Vector padding = L::broadcast(order.value(Order<Word>::kMost));
#pragma GCC unroll 32
    for (size_t row = 0; row < kRows; row++) {
      const Word* const at = from + row * kLanes;
      rows[row] = codec.key(row < kRows / 2 ? L::load(at)
                                            : L::loadFirst(at, lanesOfRow(row, count), padding));
    }
  }

  template <size_t kRows>
  static void store(Vector (&rows)[kRows], Word* to, size_t count, Order<Word> order) {
    constexpr size_t kFull = kRows / 2;
    constexpr bool kMasks = requires { L::storeFirst(to, count, rows[0]); };
    const typename L::Codec codec(order);
    [[maybe_unused]] Word rest[(kRows - kFull) * kLanes];
#pragma GCC unroll 32
    for (size_t row = 0; row < kRows; row++) {
      const Vector values = codec.value(rows[row]);
      if (row < kFull) {
        L::store(to + row * kLanes, values);
      } else if constexpr (kMasks) {
        L::storeFirst(to + row * kLanes, lanesOfRow(row, count), values);
      } else {
        L::store(rest + (row - kFull) * kLanes, values);
      }
    }
    if constexpr (!kMasks) std::copy_n(rest, count - kFull * kLanes, to + kFull * kLanes);
  }

  static void exchange(Vector& low, Vector& high) {
    const Vector least = L::min(low, high);
    high = L::max(low, high);
    low = least;
  }

  template <size_t kBits>
  static constexpr size_t partnerOf(size_t lane) {
    return lane ^ kBits;
  }

  template <size_t kBit>
  static constexpr size_t secondWhereSet(size_t lane) {
    return lane & kBit ? lane + kLanes : lane;
  }

  template <size_t kStart>
  static constexpr size_t zipped(size_t lane) {
    return kStart + lane / 2 + lane % 2 * kLanes;
  }

  // Makes sorted groups of kWidth columns from those of half as many, and so on up.
  template <size_t kWidth, size_t kRows>
  static void mergeColumns(Vector (&rows)[kRows]) {
    constexpr auto kMirror = partnerOf<kWidth - 1>;
    constexpr auto kUpperHalf = secondWhereSet<kWidth / 2>;
#pragma GCC unroll 32
    for (size_t row = 0; row < (kRows + 1) / 2; row++) {
      Vector& opposite = rows[kRows - 1 - row];
      Vector low = rows[row];
      Vector high = L::template shuffle<kMirror>(opposite, opposite);
      exchange(low, high);
      const Vector rest = L::template shuffle<kUpperHalf>(high, low);
      opposite = L::template shuffle<kMirror>(rest, rest);
      rows[row] = L::template shuffle<kUpperHalf>(low, high);
    }
    exchangeColumns<kWidth / 4>(rows);
    exchangeRows<kRows / 2>(rows);
    if constexpr (kWidth < kLanes) mergeColumns<2 * kWidth>(rows);
  }

  template <size_t kGap, size_t kRows>
  static void exchangeColumns(Vector (&rows)[kRows]) {
    if constexpr (kGap > 0) {
#pragma GCC unroll 32
      for (Vector& low : rows) {
        Vector high = L::template shuffle<partnerOf<kGap>>(low, low);
        exchange(low, high);
        low = L::template shuffle<secondWhereSet<kGap>>(low, high);
      }
      exchangeColumns<kGap / 2>(rows);
    }
  }

  template <size_t kGap, size_t kRows>
  static void exchangeRows(Vector (&rows)[kRows]) {
    if constexpr (kGap > 0) {
#pragma GCC unroll 32
      for (size_t row = 0; row < kRows; row++) {
        if (!(row & kGap)) exchange(rows[row], rows[row | kGap]);
      }
      exchangeRows<kGap / 2>(rows);
    }
  }

  // Each round halves the number of streams that the order is spread over.
  template <size_t kStreams, size_t kRows>
  static void zip(Vector (&rows)[kRows]) {
    if constexpr (kStreams > 1) {
      Vector next[kRows];
#pragma GCC unroll 32
      for (size_t row = 0; row < kRows / 2; row++) {
        const Vector a = rows[row];
        const Vector b = rows[row + kRows / 2];
        next[2 * row] = L::template shuffle<zipped<0>>(a, b);
        next[2 * row + 1] = L::template shuffle<zipped<kLanes / 2>>(a, b);
      }
#pragma GCC unroll 32
      for (size_t row = 0; row < kRows; row++) rows[row] = next[row];
      zip<kStreams / 2>(rows);
    }
  }
};

}  // namespace spillway::sort::arrays
