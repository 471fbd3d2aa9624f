// The one place that decides which vector instructions are used.
#pragma once

namespace spillway::os {

enum class Simd { kPortable, kNeon, kAvx2, kAvx512 };

// The best that this CPU has.
Simd bestSimd();

// What kernels use: the best, unless limitSimd() asked for less.
Simd simd();
void limitSimd(Simd most);

}  // namespace spillway::os

#if defined(__x86_64__)
#define SPILLWAY_X86 1
#define SPILLWAY_AVX2_FEATURES "avx2,bmi,bmi2,popcnt"
#define SPILLWAY_AVX512_FEATURES SPILLWAY_AVX2_FEATURES ",avx512f,avx512bw,avx512dq,avx512vl"
#elif defined(__aarch64__)
#define SPILLWAY_NEON 1
#endif
