// Conditions that mark their rows directly, and only make a column when one is asked for.
#pragma once

#include <functional>

#include "query/expressions/forms.h"

namespace spillway::query {

class Predicate : public Expression {
 public:
  explicit Predicate(bool constant, bool negated = false)
      : Expression(Kind::kInteger, constant), negated_(negated) {}

  bool negate() final {
    negated_ = !negated_;
    return true;
  }

 protected:
  // Before any negation. What `truths` says of a null means nothing.
  struct Verdict {
    Truths truths;
    const uint8_t* nulls = nullptr;
  };

  virtual Verdict test(const Evaluation& evaluation, Selection selection) const = 0;

  // The stored column that an expression stands for, if the batch has its rows as they are stored.
  static const StoredColumn* storedOf(const Expression& expression, const Batch& batch) {
    const Column* column = expression.column(batch);
    return column && column->stored && !column->rows ? &column->stored->get() : nullptr;
  }

  // Whether it is a column whose numbers, or codes, lie side by side.
  static bool isDense(const Expression& expression, const Batch& batch);

  // Applies a test that cannot fail. Where texts have codes, it sees each only once.
  using TextTest = std::function<void(std::span<const Text>, uint8_t* marks)>;
  static Verdict testTexts(const Expression& subject, const Evaluation& evaluation,
                           Selection selection, const TextTest& test);

 private:
  Column compute(const Evaluation& evaluation, Selection selection) const final;
  Truths computeTruths(const Evaluation& evaluation, Selection selection) const final;
  Truths settle(const Verdict& verdict, size_t count, Arena& arena) const;

  bool negated_;
};

}  // namespace spillway::query
