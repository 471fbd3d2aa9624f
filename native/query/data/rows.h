// Rows as bytes, for spills and the sorter. Each value is a null flag, then either
// its fixed bytes or a 32-bit length and its text.
#pragma once

#include "query/data/batch.h"
#include "query/data/keys.h"

namespace spillway::query {

// As keys, equal values give equal bytes.
const Text* encodeRows(std::span<const Column> columns, size_t count, Arena& arena,
                       bool asKeys = false);

// Text points into the rows. Moves each of `rows` past what it has read.
std::span<Column> decodeRows(std::span<const Kind> kinds, const char** rows, size_t count,
                             Arena& arena);

}  // namespace spillway::query
