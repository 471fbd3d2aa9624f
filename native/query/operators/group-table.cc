#include "query/operators/group-table.h"

#include <bit>

#include "query/data/rows.h"

namespace spillway::query {

Grouping::Grouping(PlanReader& reader, std::span<const Kind> input)
    : keys(readExpressions(reader, input)),
      aggregators(reader.list([&] { return readAggregator(reader, input); })),
      keyKinds(kindsOf(keys)),
      savedKinds(reader.account()),
      offsets(1, 16, reader.account()) {
  for (const auto& aggregator : aggregators) {
    savedKinds.push_back(aggregator->savedKind);
    offsets.push_back(offsets.back() + (aggregator->stateBytes + 15) / 16 * 16);
  }
}

GroupTable::GroupTable(const Grouping& grouping, memory::Account& account)
    : grouping_(grouping),
      lasting_(account),
      scratch_(account),
      groups_(account),
      slots_(account) {}

void GroupTable::reserve(size_t count) {
  if (count * 2 * sizeof(uint64_t) <= slots_.size()) return;
  if (count > INT32_MAX)
    throw Error(Code::kMemoryLimit, "Too many groups for one table. Lower the memory option");
  const size_t capacity = std::bit_ceil(2 * count);
  memory::Buffer grown(lasting_.account(), capacity * sizeof(uint64_t));
  grown.preferHugePages();
  std::memset(grown.data(), 0, grown.size());
  auto* slots = reinterpret_cast<uint64_t*>(grown.data());
  for (const uint64_t slot :
       std::span(reinterpret_cast<uint64_t*>(slots_.data()), slots_.size() / sizeof(uint64_t))) {
    if (!slot) continue;
    size_t at = slot >> 32 & (capacity - 1);
    while (slots[at]) at = (at + 1) & (capacity - 1);
    slots[at] = slot;
  }
  slots_ = std::move(grown);
}

char* GroupTable::insert(Text key, uint64_t hash) {
  const size_t keyAt = grouping_.offsets.back();
  char* group = lasting_.allocate(keyAt + key.size());
  std::memset(group, 0, keyAt);
  text::store(group, Head{hash, key.size()});
  key.copy(group + keyAt, key.size());
  groups_.push_back(group);
  return group;
}

std::span<char* const> GroupTable::find(const Text* keys, const uint64_t* hashes, size_t count) {
  reserve(size() + count);
  auto* const slots = reinterpret_cast<uint64_t*>(slots_.data());
  const size_t mask = slots_.size() / sizeof(uint64_t) - 1;
  char** found = scratch_.allocate<char*>(count);
  for (size_t i = 0; i < count; i++) {
    if (i + 12 < count) __builtin_prefetch(slots + (hashes[i + 12] & mask));
    const auto tag = static_cast<uint32_t>(hashes[i]);
    for (size_t at = tag & mask;; at = (at + 1) & mask) {
      if (!slots[at]) {
        found[i] = insert(keys[i], hashes[i]);
        slots[at] = uint64_t{tag} << 32 | size();
        break;
      }
      if (slots[at] >> 32 != tag) continue;
      found[i] = groups_[static_cast<uint32_t>(slots[at]) - 1];
      if (keyOf(found[i]) == keys[i]) break;
    }
  }
  return {found, count};
}

void GroupTable::ensureOneGroup() {
  const Text key;
  const uint64_t hash = 0;
  find(&key, &hash, 1);
}

void GroupTable::update(const Scope& scope, const Batch& batch) {
  if (batch.size == 0) return;
  scratch_.reset();
  const Evaluation rows{scope, batch, scratch_};
  std::span<char* const> groups;
  if (grouping_.keys.empty()) {
    ensureOneGroup();
    groups = {scratch_.filled(batch.size, groups_[0]), batch.size};
  } else {
    const Text* keys = encodeRows(evaluateAll(grouping_.keys, rows, {nullptr, batch.size}),
                                  batch.size, scratch_, true);
    uint64_t* hashes = scratch_.allocate<uint64_t>(batch.size);
    for (size_t i = 0; i < batch.size; i++) hashes[i] = hashBytes(keys[i]);
    groups = find(keys, hashes, batch.size);
  }
  const Arena::Mark mark = scratch_.mark();
  for (size_t a = 0; a < grouping_.aggregators.size(); a++) {
    grouping_.aggregators[a]->update(statesOf(a, groups), rows, lasting_);
    scratch_.rewind(mark);
  }
}

void GroupTable::merge(Text block) {
  scratch_.reset();
  const HashedRows rows(block, scratch_);
  const auto groups = find(rows.keys, rows.hashes, rows.size);
  const auto saved = decodeRows(grouping_.savedKinds, rows.payloads, rows.size, scratch_);
  for (size_t a = 0; a < saved.size(); a++)
    grouping_.aggregators[a]->merge(statesOf(a, groups), saved[a], lasting_);
}

void GroupTable::merge(GroupTable& other) {
  for (size_t first = 0; first < other.size();) {
    scratch_.reset();
    const std::span<char* const> theirs = other.someFrom(first);
    Text* keys = scratch_.allocate<Text>(theirs.size());
    uint64_t* hashes = scratch_.allocate<uint64_t>(theirs.size());
    for (size_t i = 0; i < theirs.size(); i++) {
      keys[i] = keyOf(theirs[i]);
      hashes[i] = headOf(theirs[i]).hash;
    }
    const auto ours = find(keys, hashes, theirs.size());
    for (size_t a = 0; a < grouping_.aggregators.size(); a++) {
      const Aggregator& aggregator = *grouping_.aggregators[a];
      aggregator.merge(statesOf(a, ours), aggregator.save(statesOf(a, theirs), scratch_), lasting_);
    }
    first += theirs.size();
  }
  other.clear();
}

std::span<char* const> GroupTable::someFrom(size_t first) const {
  // Fewer when groups are large.
  const size_t most =
      std::clamp<size_t>(kBatchBytes / (lasting_.bytesInUse() / size() + 1), 1, kBatchRows);
  return std::span(groups_).subspan(first, std::min(most, size() - first));
}

const Text* GroupTable::saveStates(std::span<char* const> groups) {
  scratch_.reset();
  const std::span saved(scratch_.allocate<Column>(grouping_.aggregators.size()),
                        grouping_.aggregators.size());
  for (size_t a = 0; a < saved.size(); a++)
    saved[a] = grouping_.aggregators[a]->save(statesOf(a, groups), scratch_);
  return encodeRows(saved, groups.size(), scratch_);
}

Batch GroupTable::finish(size_t first, Arena& arena) const {
  const std::span<char* const> groups = someFrom(first);
  const char** keys = arena.allocate<const char*>(groups.size());
  for (size_t i = 0; i < groups.size(); i++) keys[i] = keyOf(groups[i]).data();
  const size_t count = grouping_.keys.size() + grouping_.aggregators.size();
  Column* columns = arena.allocate<Column>(count);
  Column* results =
      std::ranges::copy(decodeRows(grouping_.keyKinds, keys, groups.size(), arena), columns).out;
  for (size_t a = 0; a < grouping_.aggregators.size(); a++)
    results[a] = grouping_.aggregators[a]->finish(statesOf(a, groups), arena);
  return {{columns, count}, groups.size()};
}

void GroupTable::clear() {
  lasting_.reset();
  groups_.clear();
  if (slots_.data()) std::memset(slots_.data(), 0, slots_.size());
}

}  // namespace spillway::query
