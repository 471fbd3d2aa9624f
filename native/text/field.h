// A value as it is written in a record.
#pragma once

#include <cstdint>
#include <string_view>

namespace spillway::text {

struct Field {
  enum class Kind : uint8_t {
    kMissing,
    kPlain,   // Delimited text that needs no decoding.
    kQuoted,  // Delimited text with its quotes still on.
    kJsonNull,
    kJsonFalse,
    kJsonTrue,
    kJsonNumber,
    kJsonString,   // Without its quotes.
    kJsonEscaped,  // The same, with escapes in it.
    kJsonComposite,
  };

  Kind kind = Kind::kMissing;
  std::string_view text;

  bool needsDecoding() const { return kind == Kind::kQuoted || kind == Kind::kJsonEscaped; }
};

// Writes the value of a field that needs decoding to `out`, which holds field.text.size() bytes.
std::string_view decode(const Field& field, char* out);

}  // namespace spillway::text
