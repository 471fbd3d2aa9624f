#include "os/cpu.h"

#include <algorithm>
#include <atomic>

#ifdef SPILLWAY_X86
#include <cpuid.h>
#endif

namespace spillway::os {
namespace {

std::atomic<Simd> ceiling{Simd::kAvx512};

#ifdef SPILLWAY_X86
// Not __builtin_cpu_supports, which needs a runtime library that clang-cl does not link.
Simd detect() {
  const auto has = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
  unsigned a = 0, b = 0, c = 0, d = 0;
  if (!__get_cpuid(1, &a, &b, &c, &d) || !has(c, bit_OSXSAVE | bit_AVX | bit_POPCNT) ||
      !__get_cpuid_count(7, 0, &a, &b, &c, &d)) {
    return Simd::kPortable;
  }
  // The registers that the OS keeps for each thread.
  constexpr unsigned kYmm = 0x06;
  constexpr unsigned kZmm = 0xe0;
  unsigned saved = 0;
  asm volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!has(saved, kYmm) || !has(b, bit_AVX2 | bit_BMI | bit_BMI2)) return Simd::kPortable;
  const bool avx512 = has(b, bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL);
  return avx512 && has(saved, kZmm) ? Simd::kAvx512 : Simd::kAvx2;
}
#elif defined(SPILLWAY_NEON)
Simd detect() { return Simd::kNeon; }
#else
Simd detect() { return Simd::kPortable; }
#endif

}  // namespace

Simd bestSimd() {
  static const Simd best = detect();
  return best;
}

Simd simd() { return std::min(bestSimd(), ceiling.load(std::memory_order_relaxed)); }

void limitSimd(Simd most) {
  ceiling = most == Simd::kNeon && bestSimd() != Simd::kNeon ? Simd::kPortable : most;
}

}  // namespace spillway::os
