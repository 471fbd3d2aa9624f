#include "text/scan.h"

#include <bit>

#include "os/cpu.h"
#include "text/bytes.h"

#ifdef SPILLWAY_X86
#include <immintrin.h>
#elif defined(SPILLWAY_NEON)
#include <arm_neon.h>
#endif

namespace spillway::text {
namespace {

// Each kernel matches whole blocks, and returns how many bytes matched.

size_t matchPortable(const char* text, size_t blocks, char byte, uint64_t* masks) {
  size_t count = 0;
  for (size_t b = 0; b < blocks; b++) {
    uint64_t mask = 0;
    for (size_t i = 0; i < 8; i++, text += 8) {
      const uint64_t word = load<uint64_t>(text) ^ repeated(byte);
      const uint64_t zeros = ~(((word & repeated(0x7f)) + repeated(0x7f)) | word) & repeated(0x80);
      mask |= ((zeros >> 7) * 0x0102040810204080u >> 56) << (8 * i);
    }
    masks[b] = mask;
    count += std::popcount(mask);
  }
  return count;
}

#ifdef SPILLWAY_X86
[[gnu::target(SPILLWAY_AVX2_FEATURES)]] size_t matchAvx2(const char* text, size_t blocks, char byte,
                                                         uint64_t* masks) {
  const __m256i wanted = _mm256_set1_epi8(byte);
  size_t count = 0;
  for (size_t b = 0; b < blocks; b++) {
    const auto* halves = reinterpret_cast<const __m256i*>(text + b * kBlockBytes);
    const uint32_t low =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves), wanted));
    const uint32_t high =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves + 1), wanted));
    masks[b] = uint64_t{high} << 32 | low;
    count += _mm_popcnt_u64(masks[b]);
  }
  return count;
}

[[gnu::target(SPILLWAY_AVX512_FEATURES)]] size_t matchAvx512(const char* text, size_t blocks,
                                                             char byte, uint64_t* masks) {
  const __m512i wanted = _mm512_set1_epi8(byte);
  size_t count = 0;
  for (size_t b = 0; b < blocks; b++) {
    masks[b] = _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(text + b * kBlockBytes), wanted);
    count += _mm_popcnt_u64(masks[b]);
  }
  return count;
}
#elif defined(SPILLWAY_NEON)
size_t matchNeon(const char* text, size_t blocks, char byte, uint64_t* masks) {
  const uint8x16_t wanted = vdupq_n_u8(static_cast<uint8_t>(byte));
  // Each byte keeps the bit of its place among eight, and three rounds of sums gather them.
  const uint8x16_t places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201u));
  size_t count = 0;
  for (size_t b = 0; b < blocks; b++) {
    const auto* block = reinterpret_cast<const uint8_t*>(text + b * kBlockBytes);
    const auto quarter = [&](size_t i) {
      return vandq_u8(vceqq_u8(vld1q_u8(block + 16 * i), wanted), places);
    };
    const uint8x16_t fours =
        vpaddq_u8(vpaddq_u8(quarter(0), quarter(1)), vpaddq_u8(quarter(2), quarter(3)));
    const uint8x8_t mask = vget_low_u8(vpaddq_u8(fours, fours));
    masks[b] = vget_lane_u64(vreinterpret_u64_u8(mask), 0);
    count += vaddv_u8(vcnt_u8(mask));
  }
  return count;
}
#endif

size_t match(std::string_view text, char byte, uint64_t* masks) {
  auto* kernel = matchPortable;
#ifdef SPILLWAY_X86
  const os::Simd simd = os::simd();
  if (simd == os::Simd::kAvx2) kernel = matchAvx2;
  if (simd == os::Simd::kAvx512) kernel = matchAvx512;
#elif defined(SPILLWAY_NEON)
  if (os::simd() == os::Simd::kNeon) kernel = matchNeon;
#endif
  const size_t blocks = (text.size() + kBlockBytes - 1) / kBlockBytes;
  size_t count = kernel(text.data(), blocks, byte, masks);
  if (const size_t tail = text.size() % kBlockBytes) {
    count -= std::popcount(masks[blocks - 1] >> tail);
    masks[blocks - 1] &= (uint64_t{1} << tail) - 1;
  }
  return count;
}

}  // namespace

void matchByte(std::string_view text, char byte, uint64_t* masks) { match(text, byte, masks); }

size_t countByte(std::string_view text, char byte) {
  uint64_t masks[kWindowBlocks];
  size_t count = 0;
  for (size_t at = 0; at < text.size(); at += kWindowBytes) {
    count += match(text.substr(at, kWindowBytes), byte, masks);
  }
  return count;
}

}  // namespace spillway::text
