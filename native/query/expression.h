// Expressions, evaluated a column at a time. They are immutable, so threads share them.
#pragma once

#include <memory>

#include "query/execution.h"
#include "query/plan-reader.h"

namespace spillway::query {

struct Evaluation {
  const Scope& scope;
  const Batch& batch;
  Arena& arena;
};

class Expression {
 public:
  Expression(Kind kind, bool constant) : kind(kind), constant(constant) {}
  virtual ~Expression() = default;

  // A value for each selected row, in the arena. No other row is looked at, so a branch that is
  // not taken cannot fail.
  Column evaluate(const Evaluation& evaluation, Selection selection) const;

  // Those of the selected rows for which it is true.
  Selection filter(const Evaluation& evaluation, Selection selection) const;

  const Kind kind;
  const bool constant;  // The same for all rows of a scope.

 protected:
  // For at least one row.
  virtual Column compute(const Evaluation& evaluation, Selection selection) const = 0;

  // The expressions that all have to be true, if it is made of such.
  virtual std::span<const std::unique_ptr<Expression>> conjuncts() const { return {}; }
};

using ExpressionPtr = std::unique_ptr<Expression>;
using Expressions = memory::Vector<ExpressionPtr>;

// Over a batch with these columns.
ExpressionPtr readExpression(PlanReader& reader, std::span<const Kind> input);
Expressions readExpressions(PlanReader& reader, std::span<const Kind> input);

std::span<Column> evaluateAll(const Expressions& expressions, const Evaluation& evaluation,
                              Selection selection);
Kinds kindsOf(const Expressions& expressions);

}  // namespace spillway::query
