#include "os/cpu.h"

#include <algorithm>
#include <atomic>

namespace spillway::os {
namespace {

std::atomic<Simd> ceiling{Simd::kAvx512};

Simd detect() {
#ifdef SPILLWAY_X86
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  if (avx2) return avx512 ? Simd::kAvx512 : Simd::kAvx2;
#endif
  return Simd::kPortable;
}

}  // namespace

Simd bestSimd() {
  static const Simd best = detect();
  return best;
}

Simd simd() { return std::min(bestSimd(), ceiling.load(std::memory_order_relaxed)); }

void limitSimd(Simd most) { ceiling = most; }

}  // namespace spillway::os
