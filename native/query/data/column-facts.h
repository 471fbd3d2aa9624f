// What is known of all values that a column has been given.
#pragma once

#include <array>

#include "query/data/batch.h"

namespace spillway::query {

class ColumnFacts {
 public:
  void note(const Column& column, size_t rows);

  bool hasNulls() const { return hasNulls_; }
  size_t longestText() const { return longestText_; }

  // Within about five percent, and the same in every process.
  double distinct() const;

 private:
  static constexpr size_t kBits = 9;

  // A HyperLogLog sketch.
  std::array<uint8_t, size_t{1} << kBits> ranks_{};
  size_t longestText_ = 0;
  bool hasNulls_ = false;
};

}  // namespace spillway::query
