#include "os/cpu.h"

#ifdef SPILLWAY_X86
#include "sort/arrays/kernels/targets.h"

SPILLWAY_BEGIN_TARGET(SPILLWAY_AVX2_FEATURES)
#include "sort/arrays/kernels/quicksort.h"

namespace spillway::sort::arrays {
namespace {

// There is no storeFirst, since these masked stores are slow on AMD's processors.
template <class Lane>
struct Avx2 {
  using Word = Lane;
  using Vector [[gnu::vector_size(32)]] = Word;
  using Bits [[gnu::vector_size(32)]] = std::make_unsigned_t<Word>;
  static constexpr size_t kLanes = 32 / sizeof(Word);
  static constexpr size_t kRows = 16;

  static unsigned below(Vector a, Vector b) {
    if constexpr (kLanes == 4) return _mm256_movemask_pd(__m256d(a < b));
    return _mm256_movemask_ps(__m256(a < b));
  }

  static Vector loadFirst(const Word* from, size_t count, Vector rest) {
    const auto wanted = Vector(Lanes<Avx2>::places() < static_cast<Word>(count));
    const __m256i loaded =
        _mm256_maskload_epi32(reinterpret_cast<const int*>(from), __m256i(wanted));
    return Vector(loaded) | (rest & ~wanted);
  }

  static void split(Vector vector, unsigned bits, Word* left, Word* right) {
    const __m256i order = _mm256_cvtepu8_epi32(_mm_loadu_si64(&kSplitOrders<kLanes>[bits]));
    const auto parted = Vector(_mm256_permutevar8x32_epi32(__m256i(vector), order));
    Lanes<Avx2>::store(left, parted);
    Lanes<Avx2>::store(right - kLanes, parted);
  }
};

}  // namespace
}  // namespace spillway::sort::arrays
SPILLWAY_END_TARGET

namespace spillway::sort::arrays {

template <class Word>
const Kernels<Word>& avx2Kernels() {
  static constexpr Quicksort<Avx2<Word>> kKernels;
  return kKernels;
}

template const Kernels<int32_t>& avx2Kernels();
template const Kernels<int64_t>& avx2Kernels();

}  // namespace spillway::sort::arrays
#endif
