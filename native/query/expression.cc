#include "query/expression.h"

#include "query/data/rows.h"
#include "query/functions/function.h"
#include "query/operators/operator.h"

namespace spillway::query {
namespace {

bool allConstant(const Expressions& expressions) {
  return std::ranges::all_of(expressions, [](const ExpressionPtr& each) { return each->constant; });
}

// The rows that still await a result, as rows of the batch and as places in the result.
class Undecided {
 public:
  Undecided(Selection selection, Arena& arena)
      : rows_(arena.allocate<uint32_t>(selection.size)),
        places_(arena.allocate<uint32_t>(selection.size)),
        size_(selection.size) {
    for (uint32_t i = 0; i < size_; i++) {
      rows_[i] = selection[i];
      places_[i] = i;
    }
  }

  Selection rows() const { return {rows_, size_}; }
  Selection places() const { return {places_, size_}; }

  template <class Keeps>
  void keep(Keeps keeps) {
    size_t kept = 0;
    for (size_t i = 0; i < size_; i++) {
      const bool stays = keeps(i);
      rows_[kept] = rows_[i];
      places_[kept] = places_[i];
      kept += stays;
    }
    size_ = kept;
  }

 private:
  uint32_t* rows_;
  uint32_t* places_;
  size_t size_;
};

class ColumnReference final : public Expression {
 public:
  ColumnReference(Kind kind, uint32_t index) : Expression(kind, false), index_(index) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    return gather(evaluation.batch.columns[index_], selection, evaluation.arena);
  }

 private:
  const uint32_t index_;
};

class Parameter final : public Expression {
 public:
  Parameter(Kind kind, uint32_t index) : Expression(kind, true), index_(index) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    const Scope& scope = evaluation.scope;
    PlanReader::expect(index_ < scope.parameters.size() && scope.parameters[index_].kind == kind,
                       "a parameter");
    return repeat(scope.parameters[index_], scope.parameterRow, selection.size, evaluation.arena);
  }

 private:
  const uint32_t index_;
};

template <class T>
T readValue(PlanReader& reader) {
  if constexpr (std::is_same_v<T, Text>)
    return reader.text();
  else
    return reader.fixed<T>();
}

template <class T>
class Literal final : public Expression {
 public:
  explicit Literal(PlanReader& reader)
      : Expression(kKindOf<T>, true),
        null_(reader.flag()),
        value_(null_ ? T{} : readValue<T>(reader)) {}

  Column compute(const Evaluation&, Selection) const override {
    return columnOf(&value_, null_ ? &null_ : nullptr);
  }

 private:
  const uint8_t null_;
  const T value_;
};

// Whether a value is among some literals, none of which is null.
template <class T>
class Membership final : public Expression {
 public:
  Membership(ExpressionPtr operand, PlanReader& reader)
      : Expression(Kind::kInteger, operand->constant),
        operand_(std::move(operand)),
        values_(reader.list([&] { return readValue<T>(reader); })) {
    std::ranges::sort(values_);
  }

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    const Column operand = operand_->evaluate(evaluation, selection);
    int64_t* found = evaluation.arena.allocate<int64_t>(selection.size);
    for (size_t i = 0; i < selection.size; i++) {
      found[i] = !operand.isNull(i) && std::ranges::binary_search(values_, operand.values<T>()[i]);
    }
    return columnOf(found, operand.nulls);
  }

 private:
  const ExpressionPtr operand_;
  memory::Vector<T> values_;
};

class Call final : public Expression {
 public:
  Call(Kind kind, const Function& function, Expressions arguments)
      : Expression(kind, !function.varies && allConstant(arguments)),
        kernel_(function.kernel),
        arguments_(std::move(arguments)) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    return kernel_(evaluateAll(arguments_, evaluation, selection), selection.size,
                   evaluation.arena);
  }

 private:
  const Kernel kernel_;
  const Expressions arguments_;
};

// AND or OR, in three-valued logic.
class Junction final : public Expression {
 public:
  Junction(bool deciding, Expressions terms)
      : Expression(Kind::kInteger, allConstant(terms)),
        deciding_(deciding),
        terms_(std::move(terms)) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    Arena& arena = evaluation.arena;
    int64_t* values = arena.filled<int64_t>(selection.size, !deciding_);
    uint8_t* nulls = arena.filled<uint8_t>(selection.size, 0);
    Undecided open(selection, arena);
    for (size_t t = 0; t < terms_.size() && open.rows().size > 0; t++) {
      const Arena::Mark mark = arena.mark();
      const Column term = terms_[t]->evaluate(evaluation, open.rows());
      open.keep([&](size_t i) {
        const uint32_t place = open.places()[i];
        const bool null = term.isNull(i);
        const bool decides = !null && (term.values<int64_t>()[i] != 0) == deciding_;
        nulls[place] = !decides && (nulls[place] || null);
        values[place] = decides ? deciding_ : !deciding_ && !nulls[place];
        return !decides;
      });
      arena.rewind(mark);
    }
    return columnOf(values, nulls);
  }

  std::span<const ExpressionPtr> conjuncts() const override {
    return deciding_ ? std::span<const ExpressionPtr>() : terms_;
  }

 private:
  const bool deciding_;  // The value of a term that settles the whole.
  const Expressions terms_;
};

// Conditions and results in turn, then what is left.
class Choice final : public Expression {
 public:
  Choice(Kind kind, Expressions parts)
      : Expression(kind, allConstant(parts)), parts_(std::move(parts)) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    Arena& arena = evaluation.arena;
    ColumnBuilder result(kind, selection.size, arena);
    Undecided open(selection, arena);
    uint32_t* rows = arena.allocate<uint32_t>(selection.size);
    uint32_t* places = arena.allocate<uint32_t>(selection.size);
    for (size_t p = 0; p + 1 < parts_.size() && open.rows().size > 0; p += 2) {
      const Arena::Mark mark = arena.mark();
      const int64_t* holds = parts_[p]->evaluate(evaluation, open.rows()).values<int64_t>();
      size_t taken = 0;
      open.keep([&](size_t i) {
        rows[taken] = open.rows()[i];
        places[taken] = open.places()[i];
        taken += holds[i] != 0;
        return holds[i] == 0;
      });
      arena.rewind(mark);
      result.scatter(parts_[p + 1]->evaluate(evaluation, {rows, taken}), {places, taken});
      if (kind != Kind::kText) arena.rewind(mark);
    }
    result.scatter(parts_.back()->evaluate(evaluation, open.rows()), open.places());
    return result.column();
  }

 private:
  const Expressions parts_;
};

class Coalescence final : public Expression {
 public:
  Coalescence(Kind kind, Expressions parts)
      : Expression(kind, allConstant(parts)), parts_(std::move(parts)) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    const Column first = parts_[0]->evaluate(evaluation, selection);
    if (!first.nulls) return first;
    ColumnBuilder result(kind, selection.size, evaluation.arena);
    Undecided open(selection, evaluation.arena);
    for (size_t p = 0; p < parts_.size() && open.rows().size > 0; p++) {
      const Column part = p == 0 ? first : parts_[p]->evaluate(evaluation, open.rows());
      result.scatter(part, open.places());
      open.keep([&](size_t i) { return part.isNull(i); });
    }
    return result.column();
  }

 private:
  const Expressions parts_;
};

// Runs a plan for each row, with some of that row's values as its parameters.
class Subquery final : public Expression {
 public:
  Subquery(Expressions arguments, NodePtr plan)
      : Expression(plan->kinds.at(0), allConstant(arguments)),
        arguments_(std::move(arguments)),
        plan_(std::move(plan)) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    Arena& arena = evaluation.arena;
    const std::span<Column> parameters = evaluateAll(arguments_, evaluation, selection);
    const Text* keys = encodeRows(parameters, selection.size, arena);
    ColumnBuilder result(kind, selection.size, arena);
    for (uint32_t row = 0; row < selection.size; row++) {
      const Column value = row > 0 && keys[row] == keys[row - 1]
                               ? repeat(result.column(), row - 1, 1, arena)
                               : run({evaluation.scope.execution, 1, parameters, row}, arena);
      result.scatter(value, {&row, 1});
    }
    return result.column();
  }

 private:
  Column run(const Scope& scope, Arena& arena) const {
    std::optional<Column> value;
    drain(*plan_->open(scope), scope, [&](size_t, const Batch& batch) {
      if (batch.size == 0) return;
      if (value || batch.size > 1)
        throw Error(Code::kSqlValue,
                    "A subquery that stands for one value returns more than one row");
      value = repeat(batch.columns[0], 0, 1, arena);
      if (kind == Kind::kText) value->data = arena.filled(1, arena.copy(*value->values<Text>()));
    });
    return value ? *value : nullColumn(kind, 1, arena);
  }

  const Expressions arguments_;
  const NodePtr plan_;
};

}  // namespace

Column Expression::evaluate(const Evaluation& evaluation, Selection selection) const {
  if (selection.size == 0) return nullColumn(kind, 0, evaluation.arena);
  if (!constant) return compute(evaluation, selection);
  const Column value = compute(evaluation, {selection.rows, 1});
  return selection.size == 1 ? value : repeat(value, 0, selection.size, evaluation.arena);
}

Selection Expression::filter(const Evaluation& evaluation, Selection selection) const {
  if (const auto terms = conjuncts(); !terms.empty()) {
    for (const ExpressionPtr& term : terms) selection = term->filter(evaluation, selection);
    return selection;
  }
  uint32_t* rows = evaluation.arena.allocate<uint32_t>(selection.size);
  const Arena::Mark mark = evaluation.arena.mark();
  const int64_t* holds = evaluate(evaluation, selection).values<int64_t>();
  size_t kept = 0;
  for (size_t i = 0; i < selection.size; i++) {
    rows[kept] = selection[i];
    kept += holds[i] != 0;
  }
  evaluation.arena.rewind(mark);
  return kept == selection.size ? selection : Selection{rows, kept};
}

ExpressionPtr readExpression(PlanReader& reader, std::span<const Kind> input) {
  const Text name = reader.text();
  const Kind kind = reader.kind();
  if (name == "column") {
    const uint32_t index = reader.index(input.size());
    PlanReader::expect(input[index] == kind, "a column's kind");
    return std::make_unique<ColumnReference>(kind, index);
  }
  if (name == "parameter") return std::make_unique<Parameter>(kind, reader.count());
  if (name == "literal") {
    return withType(
        kind, [&]<class T>(T) -> ExpressionPtr { return std::make_unique<Literal<T>>(reader); });
  }
  Expressions arguments = readExpressions(reader, input);
  if (name == "subquery") return std::make_unique<Subquery>(std::move(arguments), readNode(reader));
  if (name == "in") {
    return withType(arguments.at(0)->kind, [&]<class T>(T) -> ExpressionPtr {
      return std::make_unique<Membership<T>>(std::move(arguments[0]), reader);
    });
  }
  const bool junction = name == "and" || name == "or";
  if (junction || name == "case" || name == "coalesce") {
    for (size_t i = 0; i < arguments.size(); i++) {
      const bool condition = name == "case" && i % 2 == 0 && i + 1 < arguments.size();
      PlanReader::expect(arguments[i]->kind == (condition ? Kind::kInteger : kind), name);
    }
    if (junction) return std::make_unique<Junction>(name == "or", std::move(arguments));
    if (name == "case") return std::make_unique<Choice>(kind, std::move(arguments));
    return std::make_unique<Coalescence>(kind, std::move(arguments));
  }
  const Function& function = findFunction(name, kindsOf(arguments), kind);
  return std::make_unique<Call>(kind, function, std::move(arguments));
}

Expressions readExpressions(PlanReader& reader, std::span<const Kind> input) {
  return reader.list([&] { return readExpression(reader, input); });
}

std::span<Column> evaluateAll(const Expressions& expressions, const Evaluation& evaluation,
                              Selection selection) {
  const std::span columns(evaluation.arena.allocate<Column>(expressions.size()),
                          expressions.size());
  for (size_t i = 0; i < columns.size(); i++)
    columns[i] = expressions[i]->evaluate(evaluation, selection);
  return columns;
}

Kinds kindsOf(const Expressions& expressions) {
  Kinds kinds(expressions.get_allocator());
  kinds.reserve(expressions.size());
  for (const ExpressionPtr& expression : expressions) kinds.push_back(expression->kind);
  return kinds;
}

}  // namespace spillway::query
