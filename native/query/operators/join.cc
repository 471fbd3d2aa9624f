// Hash join. If the right side fits in memory, the left streams past it. If not, both are divided
// into partitions. A partition that still does not fit, as when one key has most rows or there is
// no key, is joined a tableful at a time.
#include "query/data/rows.h"
#include "query/operators/join-table.h"
#include "query/operators/operator.h"

namespace spillway::query {
namespace {

constexpr size_t kLeastBytesPerThread = 1 << 20;

JoinSpec readSpec(PlanReader& reader, const Node& left, const Node& right) {
  JoinSpec spec{static_cast<JoinType>(reader.index(7)),
                {reader, left.kinds},
                {reader, right.kinds},
                Expressions(reader.account())};
  PlanReader::expect(kindsOf(spec.left.keys) == kindsOf(spec.right.keys), "the keys of a join");
  Kinds both = spec.left.kinds;
  both.insert(both.end(), spec.right.kinds.begin(), spec.right.kinds.end());
  spec.conditions = readExpressions(reader, both);
  return spec;
}

class Join final : public Node {
 public:
  explicit Join(PlanReader& reader)
      : Node(Kinds(reader.account())),
        left(readNode(reader)),
        right(readNode(reader)),
        spec(readSpec(reader, *left, *right)) {
    kinds = spec.left.kinds;
    if (spec.givesPairs())
      kinds.insert(kinds.end(), spec.right.kinds.begin(), spec.right.kinds.end());
    if (spec.type >= JoinType::kMark) kinds.push_back(Kind::kInteger);
  }

  SourcePtr open(const Scope& scope) const override;

  const NodePtr left;
  const NodePtr right;
  const JoinSpec spec;
};

// Writes the rows of one side through a Writer on each thread. Returns whether any key was null.
template <class Writer, class Target>
bool writeSide(Source& source, const JoinSide& side, Target& target, const Scope& scope) {
  memory::Account& account = scope.execution.account;
  memory::Vector<std::pair<Writer, Arena>> workers(account);
  for (size_t i = threadsFor(source, scope); i > 0; i--)
    workers.emplace_back(Writer(target, account), Arena(account));
  std::atomic<bool> hasNull{false};
  drain(source, scope, [&](size_t thread, const Batch& batch) {
    auto& [writer, arena] = workers[thread];
    arena.reset();
    const Evaluation rows{scope, batch, arena};
    const JoinKeys keys = JoinKeys::of(side, rows);
    const Text* payloads =
        encodeRows(evaluateAll(side.carried, rows, {nullptr, batch.size}), batch.size, arena);
    if (std::any_of(keys.hashes, keys.hashes + batch.size, JoinKeys::isNull)) hasNull = true;
    for (size_t i = 0; i < batch.size; i++) writer.add(keys.hashes[i], keys.keys[i], payloads[i]);
  });
  for (auto& worker : workers) worker.first.flush();
  return hasNull;
}

struct Joined final : Source {
  Joined(const Join& node, SourcePtr right, const Scope& scope)
      : spec(node.spec),
        scope(scope),
        execution(scope.execution),
        grant(std::in_place, execution.store->pool, scope.threads * kLeastBytesPerThread),
        held(execution.account, grant->bytes() / 2),
        nothingHeld(execution.account, 0),
        rows(std::in_place, held, execution.spill),
        table(execution.account) {
    rightSide.hasNull = writeSide<Spool::Writer>(*right, spec.right, *rows, scope);
    rightSide.empty = rows->rows() == 0;
    right.reset();
    const uint64_t bytes = rows->bytes() + rows->rows() * JoinTable::kBytesPerRow;
    if (rows->spilled() || bytes > grant->bytes()) {
      partition(node, bytes);
      return;
    }
    grant->shrink(bytes);
    Arena unused(execution.account);
    for (Spool::Reader reader(*rows); !reader.done();) table.add(reader.next(unused));
    table.build(execution.cancellation);
    if (rightSide.empty && (spec.type == JoinType::kInner || spec.type == JoinType::kSemi)) return;
    left = node.left->open(scope);
    width = left->width;
    ordered = left->ordered && !spec.givesPairs();
  }

  void partition(const Join& node, uint64_t bytes) {
    const size_t share = grant->bytes() / scope.threads;
    const size_t most = Partitions::countFor(share / 2);
    const size_t count =
        spec.left.keys.empty()
            ? 1
            : std::clamp<size_t>(4 * bytes / share, scope.threads, std::max(most, scope.threads));
    rightParts.emplace(std::min(count, Partitions::kMost), 0, nothingHeld, execution.spill);
    Spool::Reader reader(*rows);
    std::mutex mutex;
    os::runParallel(scope.threads, execution.cancellation, [&](size_t) {
      Partitions::Writer writer(*rightParts, execution.account);
      for (Arena arena(execution.account);; arena.reset()) {
        execution.check();
        std::unique_lock lock(mutex);
        if (reader.done()) break;
        const Text block = reader.next(arena);
        lock.unlock();
        forEachRow(block,
                   [&](HashedRow row) { writer.add(row.hash(), row.key(), row.payloadBytes()); });
      }
      writer.flush();
    });
    rows.reset();

    // The left side may need memory of its own, and is gone again before the tables are built.
    grant->shrink(scope.threads * rightParts->size() * Spool::Writer::kBlockBytes);
    leftParts.emplace(rightParts->size(), 0, nothingHeld, execution.spill);
    writeSide<Partitions::Writer>(*node.left->open(scope), spec.left, *leftParts, scope);
    grant.reset();
    grant.emplace(execution.store->pool, scope.threads * kLeastBytesPerThread);
    width = rightParts->size();
  }

  StreamPtr stream() override;

  const JoinSpec& spec;
  const Scope& scope;
  Execution& execution;
  std::optional<Pool::Grant> grant;
  memory::Account held;
  memory::Account nothingHeld;
  std::optional<Spool> rows;
  Prober::RightSide rightSide{};

  JoinTable table;
  SourcePtr left;
  std::atomic<size_t> streamsLeft{0};

  std::optional<Partitions> rightParts;
  std::optional<Partitions> leftParts;
  std::atomic<size_t> nextPart{0};
};

class InMemory final : public Stream {
 public:
  explicit InMemory(Joined& join)
      : join_(join),
        left_(join.left ? join.left->stream() : nullptr),
        prober_(join.spec, join.rightSide, join.scope),
        arena_(join.execution.account) {
    join.streamsLeft++;
  }

  const Batch* next() override {
    while (left_) {
      if (const Batch* batch = prober_.next()) return batch;
      const Batch* from = left_->next();
      if (!from) {
        left_.reset();
        isLast_ = --join_.streamsLeft == 0;
        break;
      }
      arena_.reset();
      const Evaluation rows{join_.scope, *from, arena_};
      const Batch carried{evaluateAll(join_.spec.left.carried, rows, {nullptr, from->size}),
                          from->size, from->ticket};
      prober_.start(join_.table, carried, JoinKeys::of(join_.spec.left, rows),
                    arena_.filled<uint8_t>(from->size, 0), true);
    }
    return isLast_ ? prober_.nextUnmatched(join_.table, unmatched_) : nullptr;
  }

 private:
  Joined& join_;
  StreamPtr left_;
  Prober prober_;
  Arena arena_;
  bool isLast_ = false;
  uint32_t unmatched_ = 1;
};

class ByPartition final : public Stream {
 public:
  explicit ByPartition(Joined& join)
      : join_(join),
        prober_(join.spec, join.rightSide, join.scope),
        table_(join.execution.account),
        tableArena_(join.execution.account),
        arena_(join.execution.account),
        matchedBefore_(join.execution.account) {}

  const Batch* next() override {
    for (;;) {
      if (const Batch* batch = prober_.next()) return batch;
      noteMatches();
      if (leftReader_ && !leftReader_->done()) {
        probeBlock();
      } else if (const Batch* batch = prober_.nextUnmatched(table_, unmatched_)) {
        return batch;
      } else if (rightReader_ && !rightReader_->done()) {
        loadTable();
      } else if (!openPartition()) {
        return nullptr;
      }
    }
  }

 private:
  bool openPartition() {
    const size_t index = join_.nextPart++;
    if (index >= join_.rightParts->size()) return false;
    right_ = join_.rightParts->take(index);
    left_ = join_.leftParts->take(index);
    rightReader_.emplace(*right_);
    loadTable();
    const bool remembers = !rightReader_->done() && join_.spec.type != JoinType::kInner;
    matchedBefore_.assign(remembers ? left_->rows() : 0, false);
    return true;
  }

  void loadTable() {
    const size_t share = join_.grant->bytes() / join_.scope.threads / 4 * 3;
    const size_t rowBytes = right_->bytes() / std::max<uint64_t>(right_->rows(), 1) + 1;
    tableArena_.reset();
    table_.clear();
    while (!rightReader_->done() &&
           tableArena_.bytesInUse() * (rowBytes + JoinTable::kBytesPerRow) / rowBytes < share) {
      table_.add(rightReader_->next(tableArena_));
    }
    table_.build(join_.execution.cancellation);
    leftReader_.emplace(*left_);
    firstRow_ = 0;
    unmatched_ = 1;
  }

  void probeBlock() {
    arena_.reset();
    const HashedRows rows(leftReader_->next(arena_), arena_);
    matched_ = {arena_.allocate<uint8_t>(rows.size), rows.size};
    for (size_t i = 0; i < rows.size; i++)
      matched_[i] = !matchedBefore_.empty() && matchedBefore_[firstRow_ + i];
    const Batch left{decodeRows(join_.spec.left.kinds, rows.payloads, rows.size, arena_),
                     rows.size};
    prober_.start(table_, left, {rows.keys, rows.hashes}, matched_.data(), rightReader_->done());
  }

  void noteMatches() {
    for (size_t i = 0; !matchedBefore_.empty() && i < matched_.size(); i++)
      matchedBefore_[firstRow_ + i] = matched_[i];
    firstRow_ += std::exchange(matched_, {}).size();
  }

  Joined& join_;
  Prober prober_;
  JoinTable table_;
  Arena tableArena_;
  Arena arena_;
  std::unique_ptr<Spool> left_;
  std::unique_ptr<Spool> right_;
  std::optional<Spool::Reader> leftReader_;
  std::optional<Spool::Reader> rightReader_;
  // For each left row of the partition, when the right takes several tables.
  memory::Vector<bool> matchedBefore_;
  std::span<uint8_t> matched_;
  uint64_t firstRow_ = 0;
  uint32_t unmatched_ = 1;
};

StreamPtr Joined::stream() {
  if (rightParts) return std::make_unique<ByPartition>(*this);
  return std::make_unique<InMemory>(*this);
}

SourcePtr Join::open(const Scope& scope) const {
  return std::make_unique<Joined>(*this, right->open(scope), scope);
}

}  // namespace

NodePtr readJoin(PlanReader& reader) { return std::make_unique<Join>(reader); }

}  // namespace spillway::query
