#include "os/error.h"

#include <cstdio>

namespace spillway {

const char* codeName(Code code) {
  switch (code) {
    case Code::kAborted:
      return "ABORT_ERR";
    case Code::kColumn:
      return "ERR_COLUMN";
    case Code::kDiskFull:
      return "ERR_DISK_FULL";
    case Code::kInputChanged:
      return "ERR_INPUT_CHANGED";
    case Code::kInternal:
      return "ERR_INTERNAL";
    case Code::kIo:
      return "ERR_IO";
    case Code::kMemoryLimit:
      return "ERR_MEMORY_LIMIT";
    case Code::kNotSorted:
      return "ERR_NOT_SORTED";
    case Code::kOutOfMemory:
      return "ERR_OUT_OF_MEMORY";
    case Code::kParse:
      return "ERR_PARSE";
    case Code::kSqlConstraint:
      return "ERR_SQL_CONSTRAINT";
    case Code::kSqlValue:
      return "ERR_SQL_VALUE";
    case Code::kSqlLimit:
      return "ERR_SQL_LIMIT";
    case Code::kUnsupported:
      return "ERR_UNSUPPORTED";
  }
  return "ERR_INTERNAL";
}

std::string describeBytes(uint64_t bytes) {
  if (bytes < 1024) return std::to_string(bytes) + " bytes";
  static constexpr const char* kUnits[] = {"KB", "MB", "GB", "TB"};
  double value = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; value >= 1024 && unit < 3; unit++) value /= 1024;
  const auto tenths = static_cast<uint64_t>(value * 10 + 0.5);
  const std::string fraction = tenths % 10 ? "." + std::to_string(tenths % 10) : "";
  return std::to_string(tenths / 10) + fraction + kUnits[unit];
}

std::string excerpt(std::string_view text) {
  constexpr size_t kShown = 60;
  std::string out = "\"";
  // Not within a character of UTF-8, which has up to three bytes after its first.
  size_t end = kShown;
  while (end < text.size() && end > kShown - 3 && (text[end] & 0xc0) == 0x80) end--;
  for (const unsigned char c : text.substr(0, end)) {
    if (c < 0x20 || c == 0x7f) {
      char escape[8];
      std::snprintf(escape, sizeof escape, "\\x%02x", c);
      out += escape;
    } else {
      out += static_cast<char>(c);
    }
  }
  return out + (text.size() > kShown ? "...\"" : "\"");
}

}  // namespace spillway
