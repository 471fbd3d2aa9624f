#include "query/data/segment.h"

#include "query/data/packing.h"

namespace spillway::query {

Column StoredColumn::all(Arena& arena) const { return unpackColumn(kind_, packed_, rows_, arena); }

Column StoredColumn::gather(Selection selection, Arena& arena) const {
  uint8_t* nulls = nulls_ ? arena.allocate<uint8_t>(selection.size) : nullptr;
  for (size_t i = 0; nulls && i < selection.size; i++) nulls[i] = nulls_[selection[i]];
  return withType(kind_, [&]<class T>(T) {
    T* values = arena.allocate<T>(selection.size);
    for (size_t i = 0; i < selection.size; i++) values[i] = at<T>(selection[i]);
    return columnOf(values, nulls);
  });
}

Segment::Segment(Store& store, std::span<const Batch> parts)
    : store_(store),
      memory_(store.pool.account(), packedSize(parts)),
      header_(parts[0].columns.size() + 2, store.pool.account()) {
  pack(parts, memory_.data());
  std::memcpy(header_.data(), memory_.data(), header_.size() * sizeof(uint32_t));
  if (store.pool.tryStore(memory::Buffer::footprint(bytes()))) return;
  fileOffset_ = store.file.reserve(bytes());
  store.file.write(fileOffset_, {memory_.data(), bytes()});
  memory_.release();
}

Segment::~Segment() {
  constexpr size_t kBlock = 4096;
  if (memory_.data()) {
    store_.pool.unstore(memory::Buffer::footprint(bytes()));
  } else {
    store_.file.discard(fileOffset_, (bytes() + kBlock - 1) / kBlock * kBlock);
  }
}

StoredColumn Segment::column(size_t column, Kind kind, Arena& arena) const {
  const size_t start = header_.at(column + 1);
  if (inMemory()) return {kind, memory_.data() + start, rows()};
  const size_t size = header_.at(column + 2) - start;
  char* packed = arena.allocate(size);
  store_.file.read(fileOffset_ + start, {packed, size});
  return {kind, packed, rows()};
}

Batch Segment::read(std::span<const Kind> kinds, Arena& arena) const {
  Column* columns = arena.allocate<Column>(kinds.size());
  for (size_t c = 0; c < kinds.size(); c++) columns[c] = column(c, kinds[c], arena).all(arena);
  return {{columns, kinds.size()}, rows()};
}

}  // namespace spillway::query
