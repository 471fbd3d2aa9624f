#include "query/statement.h"

#include "query/change.h"

namespace spillway::query {
namespace {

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

}  // namespace

Outcome runStatement(Text plan, Execution& execution,
                     const std::function<void(memory::Buffer)>& emit) {
  PlanReader reader(plan, execution.account);
  const auto purpose = static_cast<Purpose>(reader.index(6));
  Outcome outcome;
  if (purpose == Purpose::kQuery) {
    const NodePtr root = readNode(reader);
    const Scope scope{execution, execution.threads, {}};
    query(*root->open(scope), scope, outcome, emit);
    return outcome;
  }
  try {
    const Changed changed = runChange(purpose, reader, execution);
    outcome.table = changed.table;
    outcome.rows = changed.rows;
  } catch (const Duplicate& duplicate) {
    outcome.brokenIndex = duplicate.index;
    emit(std::move(*duplicate.key));
  }
  return outcome;
}

}  // namespace spillway::query
