#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace spillway::text {

struct Instant {
  int64_t seconds = 0;  // Since 1970, in UTC.
  uint32_t nanos = 0;
};

// Takes all of `text` as an ISO 8601 date with an optional time and zone, or gives nothing.
// Slashes may stand for the dashes, and a space for the T. Without a zone, the time is UTC.
std::optional<Instant> parseInstant(std::string_view text);

}  // namespace spillway::text
