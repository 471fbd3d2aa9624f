// Runs a whole plan: a query, or what makes the next version of a table.
#pragma once

#include "query/execution.h"

namespace spillway::query {

struct Outcome {
  std::shared_ptr<Table> table;  // For a change.
  uint64_t rows = 0;             // Returned or affected.
  // In place of a table: the unique index that would hold a key twice. That key has been emitted.
  std::optional<size_t> brokenIndex;
};

// A query's batches go to `emit`, packed, one at a time, and in order if they have one.
// The plan has a memory::Buffer's slack. Nothing that existed before is changed.
Outcome runStatement(Text plan, Execution& execution,
                     const std::function<void(memory::Buffer)>& emit);

}  // namespace spillway::query
