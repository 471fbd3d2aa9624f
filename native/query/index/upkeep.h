// Makes the index that goes with the next version of a table.
#pragma once

#include "query/execution.h"
#include "query/index/index.h"
#include "query/index/row-set.h"

namespace spillway::query {

// What became of a table. At most one of these is set.
struct RowChanges {
  uint64_t appended = 0;
  const RowSet* deleted = nullptr;
  const RowSet* rekeyed = nullptr;  // Rows whose key may be another now.
};

// Thrown when a unique index would hold the key of this row twice.
struct DuplicateKey {
  uint64_t row;
};

std::shared_ptr<const Index> nextIndex(const std::shared_ptr<const Index>& old, const Table& before,
                                       const Table& after, RowChanges changes, const Scope& scope);

std::shared_ptr<const Index> buildIndex(const memory::Vector<KeyPart>& parts, bool unique,
                                        const Table& table, const Scope& scope);

}  // namespace spillway::query
