// Compiles a plain loop once for each instruction set, and runs the best that the CPU has.
#pragma once

#include "os/cpu.h"

namespace spillway::query {

#ifdef SPILLWAY_X86
// Only these two carry a target. Their instances belong to one lambda each, so the linker cannot
// hand their instructions to other callers.
template <class Loop>
[[gnu::target(SPILLWAY_AVX512_FEATURES), gnu::flatten]] auto withAvx512(Loop loop) {
  const Loop local = loop;
  return local();
}

template <class Loop>
[[gnu::target(SPILLWAY_AVX2_FEATURES), gnu::flatten]] auto withAvx2(Loop loop) {
  const Loop local = loop;
  return local();
}
#endif

// `loop` captures by value, so that the compiler knows that its stores leave the captures alone.
template <class Loop>
auto vectorized(Loop loop) {
#ifdef SPILLWAY_X86
  const os::Simd simd = os::simd();
  if (simd == os::Simd::kAvx512) return withAvx512(loop);
  if (simd == os::Simd::kAvx2) return withAvx2(loop);
#endif
  const Loop local = loop;
  return local();
}

}  // namespace spillway::query
