// The forms that values take inside an expression, where they need not be plain columns.
#pragma once

#include "query/data/batch.h"

namespace spillway::query {

// Values to compute with. Decimals are an integer column when all of them fit one.
struct Operand {
  static constexpr int kAllBits = 63;

  Column column;
  int bits = kAllBits;  // Every integer is at least -2^bits, and less than 2^bits.
  bool single = false;  // One value, which is not null, stands for all rows.

  // As a column of the kind that it stands for. A single value stays one.
  Column widened(Kind kind, size_t count, Arena& arena) const;
  // The same with a value for each row.
  Column plain(Kind kind, size_t count, Arena& arena) const;
};

// Of a plain column.
Operand narrowed(const Column& column, size_t count, Arena& arena);
// Of any column.
Operand gatherOperand(const Column& column, Selection selection, Arena& arena);

// Which of some rows a condition is true for.
struct Truths {
  static Truths same(bool all) { return {nullptr, all}; }

  uint8_t* holds = nullptr;  // A mark for each row, which the receiver may change.
  bool all = false;          // The answer for every row, when there are no marks.

  uint8_t* bytes(size_t count, Arena& arena) const {
    return holds ? holds : arena.filled<uint8_t>(count, all);
  }

  // Those of the rows that it was computed for. `room` has kPlacesSlack more places than they are.
  Selection select(Selection rows, uint32_t* room) const;
};

// The rows that are null in either. None when neither has flags.
const uint8_t* eitherNull(const uint8_t* a, const uint8_t* b, size_t count, Arena& arena);

}  // namespace spillway::query
