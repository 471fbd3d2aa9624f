#include "os/cpu.h"

#ifdef SPILLWAY_X86
#include "sort/arrays/kernels/targets.h"

SPILLWAY_BEGIN_TARGET(SPILLWAY_AVX512_FEATURES)
#include "sort/arrays/kernels/quicksort.h"

namespace spillway::sort::arrays {
namespace {

template <class Lane>
struct Avx512 {
  using Word = Lane;
  using Vector [[gnu::vector_size(64)]] = Word;
  using Bits [[gnu::vector_size(64)]] = std::make_unsigned_t<Word>;
  static constexpr size_t kLanes = 64 / sizeof(Word);
  static constexpr size_t kRows = 16;
  static constexpr bool kWide = sizeof(Word) == 8;

  static unsigned below(Vector a, Vector b) {
    unsigned bits = kWide ? _mm512_cmplt_epi64_mask(__m512i(a), __m512i(b))
                          : _mm512_cmplt_epi32_mask(__m512i(a), __m512i(b));
    // Otherwise GCC 12 may spill the mask as one byte, and read it back as eight.
    asm("" : "+r"(bits));
    return bits;
  }

  static Vector loadFirst(const Word* from, size_t count, Vector rest) {
    if constexpr (kWide) return Vector(_mm512_mask_loadu_epi64(__m512i(rest), first(count), from));
    return Vector(_mm512_mask_loadu_epi32(__m512i(rest), first(count), from));
  }

  static void storeFirst(Word* to, size_t count, Vector vector) {
    if constexpr (kWide) return _mm512_mask_storeu_epi64(to, first(count), __m512i(vector));
    _mm512_mask_storeu_epi32(to, first(count), __m512i(vector));
  }

  static void split(Vector vector, unsigned bits, Word* left, Word* right) {
    const auto lanes = __m512i(vector);
    if constexpr (kWide) {
      const __m512i order =
          _mm512_maskz_cvtepu8_epi64(0xff, _mm_loadu_si64(&kSplitOrders<8>[bits]));
      const __m512i parted = _mm512_maskz_permutexvar_epi64(0xff, order, lanes);
      _mm512_storeu_si512(left, parted);
      _mm512_storeu_si512(right - kLanes, parted);
    } else {
      // Compressing straight to memory is many times slower on Zen 4.
      const size_t high = kLanes - __builtin_popcountll(bits);
      _mm512_storeu_si512(left, _mm512_mask_compress_epi32(lanes, bits, lanes));
      storeFirst(right - high, high,
                 Vector(_mm512_mask_compress_epi32(lanes, _knot_mask16(bits), lanes)));
    }
  }

 private:
  static unsigned first(size_t count) { return _bzhi_u32(~0u, count); }
};

}  // namespace
}  // namespace spillway::sort::arrays
SPILLWAY_END_TARGET

namespace spillway::sort::arrays {

template <class Word>
const Kernels<Word>& avx512Kernels() {
  static constexpr Quicksort<Avx512<Word>> kKernels;
  return kKernels;
}

template const Kernels<int32_t>& avx512Kernels();
template const Kernels<int64_t>& avx512Kernels();

}  // namespace spillway::sort::arrays
#endif
