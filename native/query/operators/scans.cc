// The sources that give one batch after another: VALUES and custom sources.
#include "query/operators/operator.h"

namespace spillway::query {
namespace {

// A stream that calls `fill(arena, batch)` for each batch, with the arena reset, until it gives
// false.
template <class Fill>
StreamPtr streamOf(memory::Account& account, Fill fill) {
  struct Filled final : Stream {
    Filled(memory::Account& account, Fill fill) : arena(account), fill(std::move(fill)) {}
    const Batch* next() override {
      arena.reset();
      return fill(arena, batch) ? &batch : nullptr;
    }
    Arena arena;
    Fill fill;
    Batch batch;
  };
  return std::make_unique<Filled>(account, std::move(fill));
}

// A node whose batches come one after another from `fill(scope, arena, batch, held)`.
class SerialNode : public Node {
 public:
  using Node::Node;

  SourcePtr open(const Scope& scope) const override {
    return std::make_unique<Serial>(*this, scope);
  }

 protected:
  // The batch comes with its ticket set. It may point into `held`.
  virtual bool fill(const Scope& scope, Arena& arena, Batch& batch, memory::Buffer& held) const = 0;

 private:
  struct Serial final : Source {
    Serial(const SerialNode& node, const Scope& scope) : node(node), scope(scope) {
      ordered = true;
    }

    StreamPtr stream() override {
      memory::Account& account = scope.execution.account;
      return streamOf(account,
                      [this, held = memory::Buffer(account)](Arena& arena, Batch& batch) mutable {
                        std::lock_guard lock(mutex);
                        batch.ticket = tickets++;
                        ended = ended || !node.fill(scope, arena, batch, held);
                        return !ended;
                      });
    }

    const SerialNode& node;
    const Scope& scope;
    std::mutex mutex;
    uint64_t tickets = 0;
    bool ended = false;
  };
};

class Values final : public SerialNode {
 public:
  explicit Values(PlanReader& reader)
      : SerialNode(reader.kinds()), rows_(reader.count()), cells_(readExpressions(reader, {})) {
    PlanReader::expect(cells_.size() == rows_ * kinds.size(), "the number of values");
    for (size_t i = 0; i < cells_.size(); i++)
      PlanReader::expect(cells_[i]->kind == kinds[i % kinds.size()], "a value's kind");
  }

 private:
  bool fill(const Scope& scope, Arena& arena, Batch& batch, memory::Buffer&) const override {
    const size_t first = batch.ticket * kBatchRows;
    if (first >= rows_) return false;
    const size_t count = std::min(kBatchRows, rows_ - first);
    const Batch none{{}, 1};
    Column* columns = arena.allocate<Column>(kinds.size());
    for (size_t c = 0; c < kinds.size(); c++) {
      ColumnBuilder column(kinds[c], count, arena);
      for (uint32_t row = 0; row < count; row++) {
        column.scatter(
            cells_[(first + row) * kinds.size() + c]->evaluate({scope, none, arena}, {nullptr, 1}),
            {&row, 1});
      }
      columns[c] = column.column();
    }
    batch = {{columns, kinds.size()}, count, batch.ticket};
    return true;
  }

  const size_t rows_;
  const Expressions cells_;
};

class CustomScan final : public SerialNode {
 public:
  explicit CustomScan(PlanReader& reader) : SerialNode(reader.kinds()), source_(reader.count()) {}

 private:
  bool fill(const Scope& scope, Arena& arena, Batch& batch, memory::Buffer& held) const override {
    held = scope.execution.pull(source_);
    if (!held.data()) return false;
    const Batch unpacked = unpack(kinds, held.data(), arena);
    batch = {unpacked.columns, unpacked.size, batch.ticket};
    return true;
  }

  const uint32_t source_;
};

}  // namespace

NodePtr readValues(PlanReader& reader) { return std::make_unique<Values>(reader); }
NodePtr readCustomScan(PlanReader& reader) { return std::make_unique<CustomScan>(reader); }

}  // namespace spillway::query
