#include "query/operators/join-table.h"

#include <bit>
#include <utility>

#include "query/data/rows.h"

namespace spillway::query {

JoinSide::JoinSide(PlanReader& reader, std::span<const Kind> input)
    : keys(readExpressions(reader, input)),
      carried(readExpressions(reader, input)),
      kinds(kindsOf(carried)) {}

JoinKeys JoinKeys::of(const JoinSide& side, const Evaluation& rows) {
  const size_t count = rows.batch.size;
  const std::span<Column> columns = evaluateAll(side.keys, rows, {nullptr, count});
  const Text* keys = encodeRows(columns, count, rows.arena, true);
  uint64_t* hashes = rows.arena.allocate<uint64_t>(count);
  for (size_t i = 0; i < count; i++) hashes[i] = hashBytes(keys[i]) & ~uint64_t{1};
  for (const Column& column : columns) {
    for (size_t i = 0; column.nulls && i < count; i++) hashes[i] |= column.nulls[i];
  }
  return {keys, hashes};
}

void JoinTable::build(const os::Cancellation& cancellation) {
  size_ = 0;
  for (const Text block : blocks_) forEachRow(block, [&](HashedRow) { size_++; });
  if (size_ > INT32_MAX)
    throw Error(Code::kMemoryLimit, "Too many rows for one hash table. Lower the memory option");
  mask_ = std::bit_ceil(size_) - 1;
  entries_.ensure(size_ * sizeof(Entry));
  buckets_.ensure((mask_ + 1) * sizeof(uint32_t));
  matched_.ensure(size_ + 1);
  entries_.preferHugePages();
  buckets_.preferHugePages();
  std::memset(buckets_.data(), 0, (mask_ + 1) * sizeof(uint32_t));
  std::memset(matched_.data(), 0, size_);

  auto* const entries = reinterpret_cast<Entry*>(entries_.data());
  size_t count = 0;
  for (const Text block : blocks_) {
    cancellation.check();
    forEachRow(block, [&](HashedRow row) { entries[count++] = {row, 0, tagOf(row.hash())}; });
  }
  // Backward, so that each chain has its rows in the order in which they came.
  for (auto number = static_cast<uint32_t>(size_); number > 0; number--) {
    if (number % kBatchRows == 0) cancellation.check();
    if (number > 16) __builtin_prefetch(&bucket(entries[number - 16].row.hash()));
    const uint64_t hash = entries[number - 1].row.hash();
    if (!JoinKeys::isNull(hash))
      entries[number - 1].next = std::exchange(const_cast<uint32_t&>(bucket(hash)), number);
  }
}

void Prober::start(const JoinTable& table, const Batch& left, JoinKeys keys, uint8_t* matched,
                   bool lastTable) {
  table_ = &table;
  left_ = left;
  keys_ = keys;
  matched_ = matched;
  concludes_ = lastTable && spec_.type != JoinType::kInner;
  row_ = entry_ = 0;
}

const Batch* Prober::next() {
  while (row_ < left_.size) {
    scope_.execution.check();
    arena_.reset();
    if (const Batch* pairs = nextPairs()) return pairs;
  }
  arena_.reset();
  return std::exchange(concludes_, false) ? conclude() : nullptr;
}

const Batch* Prober::nextPairs() {
  const bool unconditional = !spec_.givesPairs() && spec_.conditions.empty();
  const size_t room = std::min(kBatchRows, left_.size * table_->size() + 1);
  uint32_t* rows = arena_.allocate<uint32_t>(room);
  uint32_t* entries = arena_.allocate<uint32_t>(room);
  const char** payloads = arena_.allocate<const char*>(room);
  size_t count = 0;
  for (size_t bytes = 0; row_ < left_.size && count < room && bytes < kBatchBytes;
       row_ += entry_ == 0) {
    if (row_ + 16 < left_.size) {
      __builtin_prefetch(&table_->bucket(keys_.hashes[row_ + 16]));
      if (const uint32_t ahead = table_->bucket(keys_.hashes[row_ + 8]))
        __builtin_prefetch(&table_->entry(ahead));
      if (const uint32_t near = table_->bucket(keys_.hashes[row_ + 3]))
        __builtin_prefetch(table_->entry(near).row.at);
    }
    const uint64_t hash = keys_.hashes[row_];
    if (entry_ == 0) entry_ = table_->bucket(hash);
    if (JoinKeys::isNull(hash) || (matched_[row_] && !spec_.givesPairs())) entry_ = 0;
    while (entry_ && count < room && bytes < kBatchBytes) {
      const uint32_t number = entry_;
      const JoinTable::Entry& entry = table_->entry(number);
      entry_ = entry.next;
      if (entry.tag != JoinTable::tagOf(hash) || entry.row.key() != keys_.keys[row_]) continue;
      if (unconditional) {
        matched_[row_] = 1;
        entry_ = 0;
        break;
      }
      rows[count] = static_cast<uint32_t>(row_);
      entries[count] = number;
      payloads[count++] = entry.row.payload();
      bytes += entry.row.size();
    }
  }
  if (count == 0) return nullptr;

  batch_ = sideBySide(gather(left_, {rows, count}, arena_).columns,
                      decodeRows(spec_.right.kinds, payloads, count, arena_), count);
  Selection kept{nullptr, count};
  for (const ExpressionPtr& condition : spec_.conditions)
    kept = condition->filter({scope_, batch_, arena_}, kept);
  for (size_t i = 0; i < kept.size; i++) {
    matched_[rows[kept[i]]] = 1;
    if (spec_.type == JoinType::kFull)
      table_->matched(entries[kept[i]]).store(1, std::memory_order_relaxed);
  }
  if (!spec_.givesPairs() || kept.size == 0) return nullptr;
  batch_ = gather(batch_, kept, arena_);
  return &batch_;
}

const Batch* Prober::conclude() {
  const size_t size = left_.size;
  if (spec_.type >= JoinType::kMark) {
    int64_t* marks = arena_.allocate<int64_t>(size);
    uint8_t* unknown = arena_.allocate<uint8_t>(size);
    for (size_t i = 0; i < size; i++) {
      marks[i] = matched_[i];
      unknown[i] = spec_.type == JoinType::kMarkIn && !matched_[i] && !right_.empty &&
                   (right_.hasNull || JoinKeys::isNull(keys_.hashes[i]));
    }
    const Column mark = columnOf(marks, unknown);
    batch_ = sideBySide(left_.columns, {&mark, 1}, size);
    return &batch_;
  }
  uint32_t* rows = arena_.allocate<uint32_t>(size);
  size_t count = 0;
  for (uint32_t i = 0; i < size; i++) {
    rows[count] = i;
    count += matched_[i] == (spec_.type == JoinType::kSemi);
  }
  batch_ = gather(left_, {rows, count}, arena_);
  if (spec_.givesPairs())
    batch_ = sideBySide(batch_.columns, nulls(spec_.right.kinds, count), count);
  return &batch_;
}

const Batch* Prober::nextUnmatched(const JoinTable& table, uint32_t& number) {
  if (spec_.type != JoinType::kFull || number > table.size()) return nullptr;
  arena_.reset();
  const char** payloads = arena_.allocate<const char*>(kBatchRows);
  size_t count = 0;
  for (size_t bytes = 0; number <= table.size() && count < kBatchRows && bytes < kBatchBytes;
       number++) {
    if (table.matched(number).load(std::memory_order_relaxed)) continue;
    payloads[count++] = table.entry(number).row.payload();
    bytes += table.entry(number).row.size();
  }
  batch_ = sideBySide(nulls(spec_.left.kinds, count),
                      decodeRows(spec_.right.kinds, payloads, count, arena_), count);
  return &batch_;
}

Batch Prober::sideBySide(std::span<const Column> left, std::span<const Column> right, size_t size) {
  Column* columns = arena_.allocate<Column>(left.size() + right.size());
  std::ranges::copy(right, std::ranges::copy(left, columns).out);
  return {{columns, left.size() + right.size()}, size, left_.ticket};
}

std::span<Column> Prober::nulls(std::span<const Kind> kinds, size_t size) {
  const std::span columns(arena_.allocate<Column>(kinds.size()), kinds.size());
  for (size_t c = 0; c < kinds.size(); c++) columns[c] = nullColumn(kinds[c], size, arena_);
  return columns;
}

}  // namespace spillway::query
