// Word-at-a-time helpers. They may read up to 7 bytes past the end of their text, which every
// memory::Buffer allows.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace spillway::text {

static_assert(std::endian::native == std::endian::little);

template <class T>
inline T load(const char* at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

template <class T>
inline void store(char* at, T value) {
  std::memcpy(at, &value, sizeof value);
}

// As a number that orders like the bytes.
inline uint64_t loadBigEndian(const char* at) { return __builtin_bswap64(load<uint64_t>(at)); }

constexpr uint64_t repeated(unsigned char byte) { return 0x0101010101010101u * byte; }

// The lowest set bit is the top bit of the first byte below `limit`. Higher bits mean nothing.
constexpr uint64_t firstBelow(uint64_t word, unsigned char limit) {
  return (word - repeated(limit)) & ~word & repeated(0x80);
}

constexpr uint64_t firstEqual(uint64_t word, unsigned char byte) {
  return firstBelow(word ^ repeated(byte), 1);
}

// The first place in [from, size) where `a` and `b` differ, or `size`.
inline size_t mismatch(const char* a, const char* b, size_t from, size_t size) {
  for (size_t at = from; at < size; at += 8) {
    if (const uint64_t difference = load<uint64_t>(a + at) ^ load<uint64_t>(b + at)) {
      const size_t place = at + std::countr_zero(difference) / 8;
      return place < size ? place : size;
    }
  }
  return size;
}

// Copies in whole vectors, so it reads and writes up to 32 bytes too many. Returns the true end.
inline char* copyPadded(char* to, std::string_view from) {
  constexpr size_t kStep = 32;
  if (from.size() > 8 * kStep) {
    std::memcpy(to, from.data(), from.size());
  } else {
    size_t at = 0;
    do std::memcpy(to + at, from.data() + at, kStep);
    while ((at += kStep) < from.size());
  }
  return to + from.size();
}

constexpr bool isDigit(char c) { return static_cast<unsigned char>(c - '0') < 10; }
constexpr bool isLetter(char c) { return static_cast<unsigned char>((c | 0x20) - 'a') < 26; }
constexpr bool isSpace(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

// Removes the leading digits of `text` and returns them.
inline std::string_view takeDigits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && isDigit(text[count])) count++;
  const std::string_view digits(text.data(), count);
  text.remove_prefix(count);
  return digits;
}

// Removes `c` if `text` starts with it.
inline bool take(std::string_view& text, char c) {
  if (text.empty() || text.front() != c) return false;
  text.remove_prefix(1);
  return true;
}

inline std::string_view withoutLeadingZeros(std::string_view digits) {
  while (take(digits, '0')) continue;
  return digits;
}

}  // namespace spillway::text
