#include "query/operators/table-scan.h"

#include <numeric>

namespace spillway::query {
namespace {

class TableSource final : public Source {
 public:
  TableSource(const Table& table, size_t first, std::span<const uint32_t> columns,
              std::span<const Kind> kinds, const Scope& scope)
      : table_(table),
        first_(std::min(first, table.segments.size())),
        columns_(columns),
        kinds_(kinds),
        scope_(scope) {
    width = (table.segments.size() - first_) / 8;
    ordered = true;
  }

  StreamPtr stream() override { return std::make_unique<Reader>(*this); }

 private:
  struct Reader final : Stream {
    explicit Reader(TableSource& source) : source(source), arena(source.scope_.execution.account) {}

    const Batch* next() override {
      arena.reset();
      return source.fill(arena, batch) ? &batch : nullptr;
    }

    TableSource& source;
    Arena arena;
    Batch batch;
  };

  bool fill(Arena& arena, Batch& batch) {
    scope_.execution.check();
    const size_t ticket = tickets_++;
    if (first_ + ticket >= table_.segments.size()) return false;
    const Segment& segment = *table_.segments[first_ + ticket];
    Column* columns = arena.allocate<Column>(kinds_.size());
    for (size_t c = 0; c < kinds_.size(); c++) {
      if (columns_[c] == kRowNumber) {
        int64_t* numbers = arena.allocate<int64_t>(segment.rows());
        std::iota(numbers, numbers + segment.rows(), table_.starts[first_ + ticket]);
        columns[c] = columnOf(numbers);
      } else if (mayDefer) {
        columns[c] = {kinds_[c]};
        columns[c].stored = std::construct_at(arena.allocate<LazyColumn>(1), segment, columns_[c],
                                              kinds_[c], arena);
      } else {
        columns[c] = segment.column(columns_[c], kinds_[c], arena).all(arena);
      }
    }
    batch = {{columns, kinds_.size()}, segment.rows(), ticket};
    return true;
  }

  const Table& table_;
  const size_t first_;
  const std::span<const uint32_t> columns_;
  const std::span<const Kind> kinds_;
  const Scope& scope_;
  std::atomic<size_t> tickets_{0};
};

class TableScan final : public Node {
 public:
  explicit TableScan(PlanReader& reader)
      : Node(reader.kinds()),
        table_(reader.count()),
        first_(reader.count()),
        columns_(reader.list([&] { return reader.count(); })) {
    PlanReader::expect(columns_.size() == kinds.size(), "a table's columns");
    for (size_t c = 0; c < kinds.size(); c++)
      PlanReader::expect(columns_[c] != kRowNumber || kinds[c] == Kind::kInteger, "a row number");
  }

  SourcePtr open(const Scope& scope) const override {
    return scanTable(*scope.execution.tables.at(table_), first_, columns_, kinds, scope);
  }

 private:
  const uint32_t table_;
  const uint32_t first_;
  const memory::Vector<uint32_t> columns_;
};

}  // namespace

SourcePtr scanTable(const Table& table, size_t firstSegment, std::span<const uint32_t> columns,
                    std::span<const Kind> kinds, const Scope& scope) {
  return std::make_unique<TableSource>(table, firstSegment, columns, kinds, scope);
}

NodePtr readTableScan(PlanReader& reader) { return std::make_unique<TableScan>(reader); }

}  // namespace spillway::query
