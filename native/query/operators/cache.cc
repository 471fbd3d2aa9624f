#include <numeric>

#include "query/operators/table-scan.h"

namespace spillway::query {
namespace {

// Runs its input once, however often it is opened.
class Cache final : public Node {
 public:
  explicit Cache(NodePtr input)
      : Node(input->kinds),
        input_(std::move(input)),
        columns_(kinds.size(), kinds.get_allocator()) {
    std::iota(columns_.begin(), columns_.end(), 0);
  }

  SourcePtr open(const Scope& scope) const override {
    std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    try {
      if (!table_) fill(scope.execution);
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
    return scanTable(*table_, 0, columns_, kinds, scope);
  }

 private:
  void fill(Execution& execution) const {
    const Scope scope{execution, execution.threads, {}};
    const SourcePtr source = input_->open(scope);
    TableBuilder builder(execution.store, kinds);
    Turns turns(source->ordered, execution.cancellation);
    drain(*source, scope,
          [&](size_t, const Batch& batch) { turns.take(batch, [&] { builder.add(batch); }); });
    table_ = builder.finish();
  }

  const NodePtr input_;
  memory::Vector<uint32_t> columns_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<Table> table_;
  mutable std::exception_ptr failure_;
};

}  // namespace

NodePtr readCache(PlanReader& reader) { return std::make_unique<Cache>(readNode(reader)); }

}  // namespace spillway::query
