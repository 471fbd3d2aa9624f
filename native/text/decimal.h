// A decimal number as written, with no rounding.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "text/bytes.h"

namespace spillway::text {

// whole.fraction times ten to the power of exponent.
struct Decimal {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
  int64_t exponent = 0;
};

// Takes all of `text` as in -12.5e3, +7, .5 or 5., or gives nothing.
inline std::optional<Decimal> parseDecimal(std::string_view text) {
  Decimal number;
  number.negative = take(text, '-');
  if (!number.negative) take(text, '+');
  number.whole = takeDigits(text);
  if (take(text, '.')) number.fraction = takeDigits(text);
  if (number.whole.empty() && number.fraction.empty()) return std::nullopt;
  if (text.empty()) return number;

  if (!take(text, 'e') && !take(text, 'E')) return std::nullopt;
  const bool negative = take(text, '-');
  if (!negative) take(text, '+');
  const std::string_view digits = takeDigits(text);
  if (digits.empty() || !text.empty() || withoutLeadingZeros(digits).size() > 18) {
    return std::nullopt;
  }
  for (const char digit : digits) number.exponent = number.exponent * 10 + (digit - '0');
  if (negative) number.exponent = -number.exponent;
  return number;
}

}  // namespace spillway::text
