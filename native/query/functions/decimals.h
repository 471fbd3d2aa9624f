// Exact decimals: up to 38 digits in a wide integer, with a scale that is passed beside them.
#pragma once

#include <optional>

#include "query/data/batch.h"
#include "text/decimal.h"

namespace spillway::query {

inline constexpr int kMostDigits = 38;

Wide powerOfTen(int64_t exponent);

[[noreturn]] void failDecimalRange();

inline Wide checked(Wide value) {
  constexpr Wide kLimit = Wide{10'000'000'000'000'000'000u} * 10'000'000'000'000'000'000u;
  if (value >= kLimit || value <= -kLimit) failDecimalRange();
  return value;
}

inline Wide sum(Wide a, Wide b) {
  Wide result;
  if (__builtin_add_overflow(a, b, &result)) failDecimalRange();
  return checked(result);
}

inline Wide product(Wide a, Wide b) {
  const auto narrowA = static_cast<int64_t>(a);
  const auto narrowB = static_cast<int64_t>(b);
  if (narrowA == a && narrowB == b) [[likely]]
    return Wide{narrowA} * narrowB;
  Wide result;
  if (__builtin_mul_overflow(a, b, &result)) failDecimalRange();
  return checked(result);
}

// Times ten to the power of `shift`. A half rounds away from zero.
Wide shifted(Wide value, int64_t shift);

// Nothing when it has too many digits. `exact` is cleared if it had to be rounded.
std::optional<Wide> toScaled(const text::Decimal& number, int64_t scale, bool& exact);

// Correctly rounded.
double toDouble(Wide value, int64_t scale);
// For what parseDecimal() takes. Nothing when it is too large.
std::optional<double> toDouble(Text number, const text::Decimal& parsed);

Text formatDecimal(Wide value, int64_t scale, Arena& arena);

}  // namespace spillway::query
