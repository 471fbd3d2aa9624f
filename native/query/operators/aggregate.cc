// GROUP BY and DISTINCT. Each thread gathers groups in a table of its own. A table that fills is
// emptied into partitions, and each partition is later merged by itself, or divided again.
#include "query/operators/group-table.h"
#include "query/operators/operator.h"

namespace spillway::query {
namespace {

constexpr size_t kLeastBytesPerThread = 1 << 20;
// Larger tables are merged by all threads, through partitions.
constexpr size_t kMergedAlone = 1 << 16;

class Aggregate final : public Node {
 public:
  explicit Aggregate(PlanReader& reader)
      : Node(Kinds(reader.account())), input(readNode(reader)), grouping(reader, input->kinds) {
    kinds = grouping.keyKinds;
    for (const auto& aggregator : grouping.aggregators) kinds.push_back(aggregator->kind);
  }

  SourcePtr open(const Scope& scope) const override;

  const NodePtr input;
  const Grouping grouping;
};

void saveInto(GroupTable& table, Partitions::Writer& writer) {
  table.save([&](uint64_t hash, Text key, Text states) { writer.add(hash, key, states); });
}

class Groups final : public Source {
 public:
  Groups(const Grouping& grouping, SourcePtr input, const Scope& scope)
      : grouping_(grouping),
        execution_(scope.execution),
        threads_(scope.threads),
        grant_(execution_.store->pool, threads_ * kLeastBytesPerThread),
        held_(execution_.account, grant_.bytes() / 8),
        tableBytes_(grant_.bytes() / 8 * 5 / threads_),
        partitionCount_(Partitions::countFor(grant_.bytes() / 4 / threads_)),
        pending_(execution_.account) {
    gather(*input, scope);
  }

  StreamPtr stream() override { return std::make_unique<Reader>(*this); }

 private:
  struct Part {
    std::unique_ptr<Spool> spool;
    size_t level;
  };

  struct Worker {
    std::unique_ptr<GroupTable> table;
    std::optional<Partitions::Writer> writer;
  };

  struct Reader final : Stream {
    explicit Reader(Groups& source) : source(source), arena(source.execution_.account) {}

    const Batch* next() override {
      while (!table || given == table->size()) {
        if (!source.nextTable(table, arena)) return nullptr;
        given = 0;
      }
      arena.reset();
      batch = table->finish(given, arena);
      given += batch.size;
      return &batch;
    }

    Groups& source;
    Arena arena;
    std::unique_ptr<GroupTable> table;
    size_t given = 0;
    Batch batch;
  };

  void gather(Source& input, const Scope& scope) {
    std::optional<Partitions> partitions;
    memory::Vector<Worker> workers(threadsFor(input, scope), execution_.account);
    for (Worker& worker : workers)
      worker.table = std::make_unique<GroupTable>(grouping_, execution_.account);
    const auto spill = [&](Worker& worker) {
      if (!worker.writer) {
        std::lock_guard lock(mutex_);
        if (!partitions) partitions.emplace(partitionCount_, 0, held_, execution_.spill);
        worker.writer.emplace(*partitions, execution_.account);
      }
      saveInto(*worker.table, *worker.writer);
    };
    drain(input, scope, [&](size_t thread, const Batch& batch) {
      workers[thread].table->update(scope, batch);
      if (workers[thread].table->bytes() > tableBytes_) spill(workers[thread]);
    });

    size_t bytes = 0;
    size_t others = 0;
    for (const Worker& worker : workers) bytes += worker.table->bytes();
    for (size_t i = 1; i < workers.size(); i++) others += workers[i].table->size();
    if (!partitions && others <= kMergedAlone && (others == 0 || bytes <= tableBytes_)) {
      whole_ = std::move(workers[0].table);
      for (size_t i = 1; i < workers.size(); i++) whole_->merge(*workers[i].table);
      if (grouping_.keys.empty()) whole_->ensureOneGroup();
      return grant_.shrink(whole_->bytes());
    }
    os::runParallel(workers.size(), execution_.cancellation, [&](size_t thread) {
      spill(workers[thread]);
      workers[thread].writer->flush();
      workers[thread] = {};
    });
    queue(*partitions);
    width = threads_;
  }

  void queue(Partitions& partitions) {
    std::lock_guard lock(mutex_);
    for (size_t i = 0; i < partitions.size(); i++) {
      Part part{partitions.take(i), partitions.level()};
      if (part.spool->rows() > 0) pending_.push_back(std::move(part));
    }
  }

  // Leaves the table with finished groups, or with none if their partition had to be divided.
  bool nextTable(std::unique_ptr<GroupTable>& table, Arena& arena) {
    std::unique_lock lock(mutex_);
    if (whole_) return (table = std::move(whole_)) != nullptr;
    if (pending_.empty()) return false;
    const Part part = std::move(pending_.back());
    pending_.pop_back();
    lock.unlock();

    table ? table->clear()
          : void(table = std::make_unique<GroupTable>(grouping_, execution_.account));
    std::optional<Partitions> finer;
    std::optional<Partitions::Writer> writer;
    for (Spool::Reader reader(*part.spool); !reader.done();) {
      execution_.check();
      arena.reset();
      table->merge(reader.next(arena));
      if (table->bytes() <= tableBytes_ || table->size() == 1 ||
          part.level + 1 == Partitions::kLevels)
        continue;
      if (!finer) {
        const size_t count =
            std::clamp<size_t>(4 * part.spool->bytes() / tableBytes_, 4, partitionCount_);
        writer.emplace(finer.emplace(count, part.level + 1, held_, execution_.spill),
                       execution_.account);
      }
      saveInto(*table, *writer);
    }
    if (finer) {
      saveInto(*table, *writer);
      writer->flush();
      queue(*finer);
    }
    return true;
  }

  const Grouping& grouping_;
  Execution& execution_;
  const size_t threads_;
  Pool::Grant grant_;
  memory::Account held_;
  const size_t tableBytes_;
  const size_t partitionCount_;
  std::mutex mutex_;
  std::unique_ptr<GroupTable> whole_;
  memory::Vector<Part> pending_;
};

SourcePtr Aggregate::open(const Scope& scope) const {
  return std::make_unique<Groups>(grouping, input->open(scope), scope);
}

}  // namespace

NodePtr readAggregate(PlanReader& reader) { return std::make_unique<Aggregate>(reader); }

}  // namespace spillway::query
