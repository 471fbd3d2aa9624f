// Reads expressions from a plan, and has the simplest of them.
#include "query/data/rows.h"
#include "query/expressions/forms.h"
#include "query/functions/function.h"
#include "query/operators/operator.h"

namespace spillway::query {
namespace {

class ColumnReference final : public Expression {
 public:
  ColumnReference(Kind kind, uint32_t index) : Expression(kind, false), index_(index) {}

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    return gather(evaluation.batch.columns[index_], selection, evaluation.arena);
  }

  Operand computeOperand(const Evaluation& evaluation, Selection selection) const override {
    return gatherOperand(evaluation.batch.columns[index_], selection, evaluation.arena);
  }

  const Column* column(const Batch& batch) const override { return &batch.columns[index_]; }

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
class Literal final : public Expression {
 public:
  explicit Literal(PlanReader& reader)
      : Expression(kKindOf<T>, true),
        null_(reader.flag()),
        value_(null_ ? T{} : reader.value<T>()) {
    fixed = true;
  }

  Column compute(const Evaluation&, Selection) const override {
    return columnOf(&value_, null_ ? &null_ : nullptr);
  }

 private:
  const uint8_t null_;
  const T value_;
};

// Computes a fixed expression when its value is first needed, and never again.
class Once final : public Expression {
 public:
  Once(ExpressionPtr inner, memory::Account& account)
      : Expression(inner->kind, true), inner_(std::move(inner)), arena_(account) {
    fixed = true;
  }

  Column compute(const Evaluation& evaluation, Selection selection) const override {
    if (known_.load(std::memory_order_acquire)) return value_;
    std::lock_guard lock(mutex_);
    if (!known_) value_ = inner_->evaluate({evaluation.scope, evaluation.batch, arena_}, selection);
    known_ = true;
    return value_;
  }

 private:
  const ExpressionPtr inner_;
  mutable Arena arena_;
  mutable std::mutex mutex_;
  mutable std::atomic<bool> known_{false};
  mutable Column value_;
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

// Clears `repeatable` if the call may give other values for the same arguments.
ExpressionPtr readCall(Text name, Kind kind, Expressions arguments, PlanReader& reader,
                       bool& repeatable) {
  repeatable &= name != "subquery" && name != "in_filter";
  if (name == "subquery") return std::make_unique<Subquery>(std::move(arguments), readNode(reader));
  if (name == "in_filter") return readInFilter(arguments, reader);
  if (name == "in") return readMembership(arguments, reader);
  if (name == "not" && arguments.size() == 1 && arguments[0]->negate())
    return std::move(arguments[0]);
  for (const auto make : {makeComparison, makeLogic, makeArithmetic, makeLike}) {
    if (ExpressionPtr made = make(name, kind, arguments)) return made;
  }
  const Function& function = findFunction(name, kindsOf(arguments), kind);
  repeatable &= !function.varies;
  return std::make_unique<Call>(kind, function, std::move(arguments));
}

ExpressionPtr readForm(PlanReader& reader, std::span<const Kind> input, bool& repeatable) {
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
  const bool fixed = std::ranges::all_of(arguments, &Expression::fixed);
  for (ExpressionPtr& argument : arguments) {
    repeatable &= !argument->signature.empty();
    if (!fixed && argument->fixed && argument->computed)
      argument = std::make_unique<Once>(std::move(argument), reader.account());
  }
  ExpressionPtr call = readCall(name, kind, std::move(arguments), reader, repeatable);
  call->fixed = fixed && call->constant;
  call->computed = true;
  return call;
}

}  // namespace

ExpressionPtr readExpression(PlanReader& reader, std::span<const Kind> input) {
  const char* const start = reader.position();
  bool repeatable = true;
  ExpressionPtr expression = readForm(reader, input, repeatable);
  expression->signature = repeatable ? Text(start, reader.position()) : Text();
  return expression;
}

Expressions readExpressions(PlanReader& reader, std::span<const Kind> input) {
  return reader.list([&] { return readExpression(reader, input); });
}

}  // namespace spillway::query
