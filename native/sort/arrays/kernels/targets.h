// The kernels are written once, over an `Isa` that wraps a few instructions, and compiled once for
// each instruction set. An Isa has:
//
//   Word, Vector, Bits    a lane, kLanes of them, and the same without sign
//   kRows                 how many vectors the sorting network takes
//   below(a, b)           a bit for each lane in which a is less than b
//   loadFirst(from, n, v) n lanes, reading no others, and then those of v, which are all alike
//   storeFirst(to, n, v)  optional, where that is cheap
//   split(v, bits, l, r)  stores the lanes of `bits` from l on, and the rest in order up to r.
//                         It may spoil a vector's length at each, so they lie one vector apart, or
//                         two or more.
//
// A template takes the target that is in force where it is defined. So all that the kernels share
// with other code is included here, before any target is set, and the linker cannot pick a copy
// that uses instructions which the CPU lacks.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <utility>

#include "os/cpu.h"
#include "sort/arrays/kernels.h"

#ifdef SPILLWAY_X86
#include <immintrin.h>
#endif

#define SPILLWAY_PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define SPILLWAY_BEGIN_TARGET(features) \
  SPILLWAY_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define SPILLWAY_END_TARGET SPILLWAY_PRAGMA(clang attribute pop)
#else
#define SPILLWAY_BEGIN_TARGET(features) \
  SPILLWAY_PRAGMA(GCC push_options) SPILLWAY_PRAGMA(GCC target(features))
#define SPILLWAY_END_TARGET SPILLWAY_PRAGMA(GCC pop_options)
#endif

namespace spillway::sort::arrays {

template <class Word>
const Kernels<Word>& avx512Kernels();
template <class Word>
const Kernels<Word>& avx2Kernels();
template <class Word>
const Kernels<Word>& neonKernels();
template <class Word>
const Kernels<Word>& portableKernels();

// For each set of lanes, eight bytes: the places of its lanes, then those of the others. The lanes
// share the eight places evenly.
template <size_t kLanes>
inline constexpr auto kSplitOrders = [] {
  constexpr size_t kPlaces = 8 / kLanes;
  std::array<uint64_t, 1 << kLanes> orders{};
  for (size_t bits = 0; bits < orders.size(); bits++) {
    size_t next = 0;
    for (const size_t wanted : {1, 0}) {
      for (uint64_t place = 0; place < 8; place++) {
        if ((bits >> (place / kPlaces) & 1) == wanted) orders[bits] |= place << 8 * next++;
      }
    }
  }
  return orders;
}();

// Batcher's odd-even merge sort: the pairs to put in order, one after another.
template <size_t kInputs>
struct Comparators {
  std::pair<uint8_t, uint8_t> pairs[6 * kInputs]{};
  size_t count = 0;

  constexpr Comparators() {
    for (size_t run = 1; run < kInputs; run *= 2) {
      for (size_t gap = run; gap > 0; gap /= 2) {
        for (size_t low = gap % run; low + gap < kInputs; low++) {
          const bool leads = (low - gap % run) / gap % 2 == 0;
          if (leads && low / (2 * run) == (low + gap) / (2 * run))
            pairs[count++] = {low, low + gap};
        }
      }
    }
  }
};

}  // namespace spillway::sort::arrays
