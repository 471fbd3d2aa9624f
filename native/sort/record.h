// A record on its way through the sorter, and how runs store it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "text/bytes.h"

namespace spillway::sort {

// What travels with a key.
enum class Layout {
  kRecord,    // The record.
  kInKey,     // Nothing: the key ends with the record, less its one-byte terminator.
  kPosition,  // Where the record lies in the inputs.
};

// Both views have a memory::Buffer's slack after them.
struct Record {
  std::string_view key;
  std::string_view payload;  // Under kInKey, the end of the key.
};

// The payload under kPosition. The offset counts through all inputs, one after another.
struct [[gnu::packed]] InputPosition {
  uint64_t offset;
  uint32_t size;
};

inline size_t outputSize(const Record& record, Layout layout) {
  if (layout == Layout::kPosition) return text::load<InputPosition>(record.payload.data()).size;
  return record.payload.size() + (layout == Layout::kInKey);
}

// Negative, zero or positive. The keys are known to agree before `from`.
inline int compareKeys(std::string_view a, std::string_view b, size_t from = 0) {
  const size_t shared = std::min(a.size(), b.size());
  const size_t at = text::mismatch(a.data(), b.data(), from, shared);
  if (at < shared) return static_cast<unsigned char>(a[at]) - static_cast<unsigned char>(b[at]);
  return (a.size() > b.size()) - (a.size() < b.size());
}

// In a run, a record is the size of its key, the size of its payload, the key and the payload.
// The sizes take two bytes each. If either needs more, kWide is followed by four bytes for each.
struct RecordHeader {
  static constexpr uint32_t kWide = 0xffffffff;
  static constexpr size_t kMostBytes = 12;

  uint32_t keySize;
  uint32_t payloadSize;
  uint32_t bytes;  // Of the header itself.

  static RecordHeader of(const Record& record) {
    const auto key = static_cast<uint32_t>(record.key.size());
    const auto payload = static_cast<uint32_t>(record.payload.size());
    return {key, payload, (key | payload) < 0xffff ? 4u : 12u};
  }

  static RecordHeader read(const char* at) {
    const auto sizes = text::load<uint32_t>(at);
    if (sizes != kWide) [[likely]]
      return {sizes & 0xffff, sizes >> 16, 4};
    return {text::load<uint32_t>(at + 4), text::load<uint32_t>(at + 8), 12};
  }

  void write(char* at) const {
    if (bytes == 4) [[likely]]
      return text::store(at, keySize | payloadSize << 16);
    text::store(at, kWide);
    text::store(at + 4, keySize);
    text::store(at + 8, payloadSize);
  }

  size_t storedSize(Layout layout) const {
    return size_t{bytes} + keySize + (layout == Layout::kInKey ? 0 : payloadSize);
  }
};

}  // namespace spillway::sort
