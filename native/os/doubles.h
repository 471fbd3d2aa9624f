// Reads a double in the same way on every system.
#pragma once

#include <optional>
#include <string_view>

#ifdef __APPLE__
#include <cerrno>
#include <cmath>
#include <cstdlib>
#include <string>

// After <cstdlib>.
#include <xlocale.h>
#else
#include <charconv>
#endif

namespace spillway::os {

// `number` is well formed and has no plus in front. Nothing where it is too large or too small.
inline std::optional<double> parseDouble(std::string_view number) {
#ifdef __APPLE__
  // std::from_chars takes no double before macOS 26. A null locale is the C locale.
  const std::string text(number);
  errno = 0;
  const double value = strtod_l(text.c_str(), nullptr, nullptr);
  const bool fits = errno != ERANGE || (value != 0 && !std::isinf(value));
#else
  double value = 0;
  const bool fits =
      std::from_chars(number.data(), number.data() + number.size(), value).ec == std::errc();
#endif
  return fits ? std::optional(value) : std::nullopt;
}

}  // namespace spillway::os
