// How an input is cut into records and fields. lib/formats decides it.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace spillway::text {

enum class Format { kLines, kDelimited, kJson };

struct Dialect {
  Format format = Format::kLines;
  char terminator = '\n';
  // Ends a last record that has no end of its own.
  std::string lineEnd = "\n";
  // A carriage return before the terminator belongs to the line end.
  bool trimsReturn = false;
  bool skipsBom = false;
  bool skipsBlankLines = false;

  char delimiter = ',';
  std::optional<char> quote;
  // When not empty, each input starts with a header that holds these names.
  std::vector<std::string> header;
};

}  // namespace spillway::text
