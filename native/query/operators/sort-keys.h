// The values of some expressions as keys for the sorter.
#pragma once

#include "query/expression.h"

namespace spillway::query {

struct SortDirection {
  bool descending;
  bool nullsFirst;
};

// One for each row. There is a direction for each column.
const Text* encodeSortKeys(std::span<const Column> columns, const SortDirection* directions,
                           size_t count, Arena& arena);

class SortKeys {
 public:
  SortKeys(PlanReader& reader, std::span<const Kind> input);

  // One for each row of the batch.
  const Text* encode(const Evaluation& evaluation) const;

 private:
  const Expressions expressions_;
  const memory::Vector<SortDirection> directions_;
};

}  // namespace spillway::query
