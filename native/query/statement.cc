#include "query/statement.h"

#include "query/operators/operator.h"

namespace spillway::query {
namespace {

// For an update or a delete, the plan gives every row of the table, and then whether it is
// affected.
enum class Purpose { kQuery, kInsert, kUpdate, kDelete };

void query(Source& source, const Scope& scope, Outcome& outcome,
           const std::function<void(memory::Buffer)>& emit) {
  Turns turns(source.ordered, scope.execution.cancellation);
  drain(source, scope, [&](size_t, const Batch& batch) {
    memory::Buffer packed(scope.execution.account, batch.size ? packedSize({&batch, 1}) : 0);
    if (batch.size) pack({&batch, 1}, packed.data());
    turns.take(batch, [&] {
      outcome.rows += batch.size;
      if (batch.size) emit(std::move(packed));
    });
  });
}

void insert(Source& source, const Scope& scope, const Table& old, TableBuilder& builder,
            Outcome& outcome) {
  for (const auto& segment : old.segments) builder.add(segment);
  outcome.firstNewSegment = std::max<size_t>(old.segments.size(), 1) - 1;
  Turns turns(source.ordered, scope.execution.cancellation);
  drain(source, scope, [&](size_t, const Batch& batch) {
    turns.take(batch, [&] {
      outcome.rows += batch.size;
      builder.add(batch);
    });
  });
}

void rewrite(Source& source, const Scope& scope, const Table& old, bool deletes,
             TableBuilder& builder, Outcome& outcome) {
  Turns turns(source.ordered, scope.execution.cancellation);
  Arena arena(scope.execution.account);
  drain(source, scope, [&](size_t, const Batch& batch) {
    turns.take(batch, [&] {
      arena.reset();
      uint32_t* others = arena.allocate<uint32_t>(batch.size);
      size_t count = 0;
      for (uint32_t i = 0; i < batch.size; i++) {
        if (!batch.columns.back().values<int64_t>()[i]) others[count++] = i;
      }
      outcome.rows += batch.size - count;
      // An ordered batch is one segment of the table.
      if (source.ordered && count == batch.size) return builder.add(old.segments.at(batch.ticket));
      const Batch rows{batch.columns.first(batch.columns.size() - 1), batch.size};
      builder.add(deletes ? gather(rows, {others, count}, arena) : rows);
    });
  });
}

}  // namespace

Outcome runStatement(Text plan, Execution& execution,
                     const std::function<void(memory::Buffer)>& emit) {
  PlanReader reader(plan, execution.account);
  const auto purpose = static_cast<Purpose>(reader.index(4));
  const uint32_t target = reader.count();
  const NodePtr root = readNode(reader);
  const Scope scope{execution, execution.threads, {}};
  const SourcePtr source = root->open(scope);
  Outcome outcome;
  if (purpose == Purpose::kQuery) {
    query(*source, scope, outcome, emit);
    return outcome;
  }
  const Table& old = *execution.tables.at(target);
  const bool inserts = purpose == Purpose::kInsert;
  PlanReader::expect(inserts || (!root->kinds.empty() && root->kinds.back() == Kind::kInteger),
                     "a flag");
  TableBuilder builder(execution.store,
                       std::span(root->kinds).first(root->kinds.size() - !inserts));
  if (inserts) {
    insert(*source, scope, old, builder, outcome);
  } else {
    rewrite(*source, scope, old, purpose == Purpose::kDelete, builder, outcome);
  }
  outcome.table = builder.finish();
  return outcome;
}

}  // namespace spillway::query
