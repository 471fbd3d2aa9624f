// Vectorized search for a byte. Reads whole 64-byte blocks, so up to 63 bytes past the end.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace spillway::text {

inline constexpr size_t kBlockBytes = 64;

// Scanners work on this many blocks at a time.
inline constexpr size_t kWindowBlocks = 32;
inline constexpr size_t kWindowBytes = kWindowBlocks * kBlockBytes;

// Sets bit i of masks[b] where text[64 * b + i] is `byte`. Bits past the end are clear.
void matchByte(std::string_view text, char byte, uint64_t* masks);

size_t countByte(std::string_view text, char byte);

}  // namespace spillway::text
