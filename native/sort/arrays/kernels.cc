#include "sort/arrays/kernels.h"

#include <algorithm>
#include <atomic>
#include <bit>

#include "sort/arrays/kernels/targets.h"

namespace spillway::sort::arrays {
namespace {

std::atomic<int> mostDepth{std::numeric_limits<int>::max()};

}  // namespace

int depthFor(size_t count) {
  return std::min<int>(2 * std::bit_width(count) + 4, mostDepth.load(std::memory_order_relaxed));
}

void limitDepth(int most) { mostDepth = most; }

template <class Word>
const Kernels<Word>& kernels() {
#ifdef SPILLWAY_X86
  const os::Simd simd = os::simd();
  if (simd == os::Simd::kAvx512) return avx512Kernels<Word>();
  if (simd == os::Simd::kAvx2) return avx2Kernels<Word>();
#elif defined(SPILLWAY_NEON)
  if (os::simd() == os::Simd::kNeon) return neonKernels<Word>();
#endif
  return portableKernels<Word>();
}

template const Kernels<int32_t>& kernels();
template const Kernels<int64_t>& kernels();

}  // namespace spillway::sort::arrays
