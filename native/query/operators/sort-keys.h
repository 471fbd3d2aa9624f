// The values of some expressions as keys for the sorter.
#pragma once

#include "query/expression.h"

namespace spillway::query {

class SortKeys {
 public:
  SortKeys(PlanReader& reader, std::span<const Kind> input);

  // One for each row of the batch.
  const Text* encode(const Evaluation& evaluation) const;

 private:
  struct Direction {
    bool descending;
    bool nullsFirst;
  };

  const Expressions expressions_;
  const memory::Vector<Direction> directions_;
};

}  // namespace spillway::query
