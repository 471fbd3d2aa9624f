#include "query/data/table.h"

namespace spillway::query {
namespace {

bool isFull(size_t rows, size_t bytes) {
  return rows >= kBatchRows / 2 || bytes >= kBatchBytes / 2;
}

}  // namespace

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

Column Segment::read(size_t column, Kind kind, Arena& arena) const {
  const size_t start = header_.at(column + 1);
  if (memory_.data()) return unpackColumn(kind, memory_.data() + start, rows(), arena);
  const size_t size = header_.at(column + 2) - start;
  char* packed = arena.allocate(size);
  store_.file.read(fileOffset_ + start, {packed, size});
  return unpackColumn(kind, packed, rows(), arena);
}

Batch Segment::read(std::span<const Kind> kinds, Arena& arena) const {
  Column* columns = arena.allocate<Column>(kinds.size());
  for (size_t c = 0; c < kinds.size(); c++) columns[c] = read(c, kinds[c], arena);
  return {{columns, kinds.size()}, rows()};
}

TableBuilder::TableBuilder(std::shared_ptr<Store> store, std::span<const Kind> kinds)
    : table_(std::make_shared<Table>(store)),
      kinds_(kinds),
      arena_(store->pool.account()),
      held_(store->pool.account()) {}

void TableBuilder::add(const Batch& batch) {
  if (batch.size == 0) return;
  auto& segments = table_->segments;
  if (held_.empty() && !segments.empty() &&
      !isFull(segments.back()->rows(), segments.back()->bytes())) {
    hold(segments.back()->read(kinds_, arena_));
    segments.pop_back();
  }
  isFull(heldRows_ + batch.size, heldBytes_ + packedSize({&batch, 1})) ? flush(&batch)
                                                                       : hold(batch);
}

void TableBuilder::add(std::shared_ptr<const Segment> segment) {
  flush();
  table_->segments.push_back(std::move(segment));
}

void TableBuilder::hold(const Batch& batch) {
  const size_t size = packedSize({&batch, 1});
  char* copy = arena_.allocate(size);
  pack({&batch, 1}, copy);
  held_.push_back(unpack(kinds_, copy, arena_));
  heldRows_ += batch.size;
  heldBytes_ += size;
}

void TableBuilder::flush(const Batch* last) {
  if (last) held_.push_back(*last);
  if (held_.empty()) return;
  Store& store = *table_->store;
  table_->segments.push_back(std::allocate_shared<Segment>(
      memory::Allocator<Segment>(store.pool.account()), store, held_));
  held_.clear();
  heldRows_ = heldBytes_ = 0;
  arena_.reset();
}

std::shared_ptr<Table> TableBuilder::finish() {
  flush();
  return std::move(table_);
}

}  // namespace spillway::query
