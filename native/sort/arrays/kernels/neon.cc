#include "os/cpu.h"

#ifdef SPILLWAY_NEON
#include <arm_neon.h>

#include "sort/arrays/kernels/quicksort.h"

namespace spillway::sort::arrays {
namespace {

// For each set of lanes, the places of its bytes and then those of the others.
template <size_t kLanes>
constexpr auto kByteOrders = [] {
  std::array<std::array<uint8_t, 16>, 1 << kLanes> orders{};
  for (size_t bits = 0; bits < orders.size(); bits++) {
    for (size_t byte = 0; byte < 16; byte++) {
      const uint64_t place = kSplitOrders<kLanes>[bits] >> 8 * (byte / 2) & 0xff;
      orders[bits][byte] = static_cast<uint8_t>(2 * place + byte % 2);
    }
  }
  return orders;
}();

template <class Lane>
struct Neon {
  using Word = Lane;
  using Vector [[gnu::vector_size(16)]] = Word;
  using Bits [[gnu::vector_size(16)]] = std::make_unsigned_t<Word>;
  static constexpr size_t kLanes = 16 / sizeof(Word);
  static constexpr size_t kRows = 16;

  // No instruction gathers a bit from each lane, so each keeps its own bit and they are added.
  static unsigned below(Vector a, Vector b) {
    if constexpr (kLanes == 2) {
      return static_cast<unsigned>(vaddvq_u64(uint64x2_t(a < b) & uint64x2_t{1, 2}));
    }
    return vaddvq_u32(uint32x4_t(a < b) & uint32x4_t{1, 2, 4, 8});
  }

  // Nor is there a masked load. Each lane picks its address instead, which takes no branch.
  static Vector loadFirst(const Word* from, size_t count, Vector rest) {
    const Word padding = rest[0];
    Word words[kLanes];
    for (size_t lane = 0; lane < kLanes; lane++) {
      words[lane] = *(lane < count ? from + lane : &padding);
    }
    return Lanes<Neon>::load(words);
  }

  static void split(Vector vector, unsigned bits, Word* left, Word* right) {
    const uint8x16_t order = vld1q_u8(kByteOrders<kLanes>[bits].data());
    const auto parted = Vector(vqtbl1q_u8(uint8x16_t(vector), order));
    Lanes<Neon>::store(left, parted);
    Lanes<Neon>::store(right - kLanes, parted);
  }
};

}  // namespace

template <class Word>
const Kernels<Word>& neonKernels() {
  static constexpr Quicksort<Neon<Word>> kKernels;
  return kKernels;
}

template const Kernels<int32_t>& neonKernels();
template const Kernels<int64_t>& neonKernels();

}  // namespace spillway::sort::arrays
#endif
