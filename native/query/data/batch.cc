#include "query/data/batch.h"

namespace spillway::query {
namespace {

template <class T>
const T* pick(const T* values, Selection selection, Arena& arena) {
  T* picked = arena.allocate<T>(selection.size);
  for (size_t i = 0; i < selection.size; i++) picked[i] = values[selection.rows[i]];
  return picked;
}

}  // namespace

Column gather(const Column& column, Selection selection, Arena& arena) {
  if (!selection.rows) return column;
  const uint8_t* nulls = column.nulls ? pick(column.nulls, selection, arena) : nullptr;
  return withType(column.kind, [&]<class T>(T) {
    return columnOf(pick(column.values<T>(), selection, arena), nulls);
  });
}

Batch gather(const Batch& batch, Selection selection, Arena& arena) {
  Column* columns = arena.allocate<Column>(batch.columns.size());
  for (size_t i = 0; i < batch.columns.size(); i++)
    columns[i] = gather(batch.columns[i], selection, arena);
  return {{columns, batch.columns.size()}, selection.size, batch.ticket};
}

Column repeat(const Column& column, size_t row, size_t count, Arena& arena) {
  if (column.isNull(row)) return nullColumn(column.kind, count, arena);
  return withType(column.kind, [&]<class T>(T) {
    return columnOf(arena.filled(count, column.values<T>()[row]));
  });
}

Column nullColumn(Kind kind, size_t count, Arena& arena) {
  return withType(kind, [&]<class T>(T zero) {
    return columnOf(arena.filled(count, zero), arena.filled<uint8_t>(count, 1));
  });
}

void ColumnBuilder::scatter(const Column& values, Selection places) {
  withType(column_.kind, [&]<class T>(T) {
    for (size_t i = 0; i < places.size; i++) {
      if (!values.isNull(i)) set(places[i], values.values<T>()[i]);
    }
  });
}

}  // namespace spillway::query
