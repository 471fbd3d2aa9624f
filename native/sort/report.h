#pragma once

#include <cstdint>

namespace spillway::sort {

// What a sort has done on disk.
struct Report {
  uint64_t runs = 0;  // That went to disk.
  uint64_t mergePasses = 0;
  uint64_t spilledBytes = 0;
  bool carriedPositions = false;
};

}  // namespace spillway::sort
