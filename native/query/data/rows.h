// Rows as bytes, for hash tables, spills and the sorter. Each value is a null flag, then either
// its fixed bytes or a 32-bit length and its text.
#pragma once

#include "query/data/batch.h"

namespace spillway::query {

// As keys, equal values give equal bytes.
const Text* encodeRows(std::span<const Column> columns, size_t count, Arena& arena,
                       bool asKeys = false);

// Text points into the rows. Moves each of `rows` past what it has read.
std::span<Column> decodeRows(std::span<const Kind> kinds, const char** rows, size_t count,
                             Arena& arena);

// Seeded once for each process, so that no input is slow by design.
uint64_t hashBytes(Text bytes);

}  // namespace spillway::query
