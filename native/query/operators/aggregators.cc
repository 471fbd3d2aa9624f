#include "query/operators/aggregators.h"

#include <cmath>

#include "query/data/kernels.h"
#include "query/functions/decimals.h"
#include "query/functions/function.h"

namespace spillway::query {
namespace {

using std::optional;

// A sum of doubles with twice their precision, so that the order of its terms, which depends on
// threads and spills, does not show in the result.
struct Precise {
  double high, low;

  void add(double term) {
    const double total = high + term;
    const double part = total - high;
    low += (high - (total - part)) + (term - part);
    high = total;
  }

  void add(Precise other) {
    add(other.high);
    add(other.low);
  }

  void addProduct(double a, double b) { add({a * b, std::fma(a, b, -(a * b))}); }

  double value() const {
    if (!std::isfinite(high + low)) failValue("A DOUBLE sum is out of range");
    return high + low;
  }
};

struct Count {
  int64_t count;

  void merge(const Count& other) { count += other.count; }
  optional<int64_t> result() const { return count; }
};

struct ExactSum {
  // In halves, since a Wide would pad the state to 32 bytes.
  uint64_t low;
  int64_t high;
  bool any;

  Wide total() const { return Wide{high} << 64 | low; }

  void add(Wide value) {
    if (__builtin_add_overflow(total(), value, &value)) failDecimalRange();
    low = static_cast<uint64_t>(value);
    high = static_cast<int64_t>(value >> 64);
    any = true;
  }
  void merge(const ExactSum& other) {
    if (other.any) add(other.total());
  }
  optional<Wide> result() const { return any ? optional(checked(total())) : std::nullopt; }
};

struct DoubleSum {
  using Input = double;
  Precise total;
  bool any;

  void add(double value) {
    total.add(value);
    any = true;
  }
  void merge(const DoubleSum& other) {
    total.add(other.total);
    any |= other.any;
  }
  optional<double> result() const { return any ? optional(total.value()) : std::nullopt; }
};

// Of the population. It sums distances from the first value, since the squares of large values that
// lie close together would drown their differences.
struct Variance {
  using Input = double;
  Precise total, squares;
  double origin;
  double count;

  Precise distanceTo(double value) const {
    Precise distance{value, 0};
    distance.add(-origin);
    return distance;
  }

  void add(double value) {
    if (count++ == 0) origin = value;
    const auto [high, low] = distanceTo(value);
    total.add(high);
    total.low += low;
    squares.addProduct(high, high);
    squares.low += low * (2 * high + low);
  }

  void merge(const Variance& other) {
    if (other.count == 0) return;
    if (count == 0) origin = other.origin;
    // Each of its distances d becomes d + shift, whose square is larger by shift * (2d + shift).
    const Precise shift = distanceTo(other.origin);
    Precise moved = other.total;
    for (const double part : {shift.high, shift.low}) moved.addProduct(part, other.count);
    squares.add(other.squares);
    for (const double part : {shift.high, shift.low}) {
      for (const double sum : {moved.high, moved.low, other.total.high, other.total.low})
        squares.addProduct(part, sum);
    }
    total.add(moved);
    count += other.count;
  }

  optional<double> result() const {
    if (count == 0) return std::nullopt;
    Precise spread{};
    spread.addProduct(squares.high, count);
    spread.addProduct(-total.high, total.high);
    spread.addProduct(squares.low, count);
    spread.addProduct(-total.low, 2 * total.high + total.low);
    return std::max(spread.value(), 0.0) / (count * count);
  }
};

template <class T, bool kMost>
struct Extreme {
  using Input = T;
  T best;
  bool any;

  void add(T value) {
    if (!any || (kMost ? value > best : value < best)) best = value;
    any = true;
  }
  void merge(const Extreme& other) {
    if (other.any) add(other.best);
  }
  optional<T> result() const { return any ? optional(best) : std::nullopt; }
};

// Of the low 64 bits. A state starts out as zeros, so AND is kept as the OR of the complements.
template <class Combine, uint64_t kFlipped = 0>
struct Bits {
  using Input = Wide;
  uint64_t bits;

  void add(Wide value) { bits = Combine()(bits, static_cast<uint64_t>(value) ^ kFlipped); }
  void merge(const Bits& other) { bits = Combine()(bits, other.bits); }
  optional<Wide> result() const { return bits ^ kFlipped; }
};

template <class State, class T>
void addEach(const States states, const Column column) {
  const T* values = column.values<T>();
  if (column.nulls) {
    for (size_t i = 0; i < states.size; i++) {
      if (!column.nulls[i]) states.at<State>(i).add(values[i]);
    }
  } else if (states.runs.empty()) {
    for (size_t i = 0; i < states.size; i++) states.at<State>(i).add(values[i]);
  } else {
    size_t i = 0;
    for (const size_t end : states.runs) {
      State state = states.at<State>(i);
      while (i < end) state.add(values[i++]);
      states.at<State>(end - 1) = state;
    }
  }
}

template <class State>
void addRows(State, const States states, const Expression& argument, const Evaluation& rows) {
  addEach<State, typename State::Input>(states, argument.evaluate(rows, {nullptr, states.size}));
}

void addRows(Count, const States states, const Expression& argument, const Evaluation& rows) {
  if (const uint8_t* nulls = argument.nulls(rows, {nullptr, states.size})) {
    for (size_t i = 0; i < states.size; i++) states.at<Count>(i).count += !nulls[i];
  } else if (states.runs.empty()) {
    for (size_t i = 0; i < states.size; i++) states.at<Count>(i).count++;
  } else {
    size_t start = 0;
    for (const size_t end : states.runs) {
      states.at<Count>(start).count += end - start;
      start = end;
    }
  }
}

void addRows(ExactSum, const States states, const Expression& argument, const Evaluation& rows) {
  const Operand terms = argument.operand(rows, {nullptr, states.size});
  const Column column = terms.plain(terms.column.kind, states.size, rows.arena);
  if (column.kind == Kind::kWide) return addEach<ExactSum, Wide>(states, column);
  const int64_t* values = column.values<int64_t>();
  const int mostBits = Operand::kAllBits - std::bit_width(states.size);
  if (states.runs.empty() || column.nulls ||
      (terms.bits > mostBits && bitsOf(values, states.size) > mostBits)) {
    return addEach<ExactSum, int64_t>(states, column);
  }
  size_t start = 0;
  for (const size_t end : states.runs) {
    states.at<ExactSum>(start).add(sumOf(values + start, end - start));
    start = end;
  }
}

// For a state that points to nothing, and so is saved as its own bytes.
template <class State>
class Plain final : public Aggregator {
 public:
  using Result = typename decltype(State().result())::value_type;

  explicit Plain(ExpressionPtr argument)
      : Aggregator(kKindOf<Result>, Kind::kText, sizeof(State)), argument_(std::move(argument)) {}

  void update(States states, const Evaluation& rows, Arena&) const override {
    addRows(State{}, states, *argument_, rows);
  }

  Column save(States states, Arena& arena) const override {
    Text* saved = arena.allocate<Text>(states.size);
    for (size_t i = 0; i < states.size; i++) saved[i] = {&states.at<char>(i), sizeof(State)};
    return columnOf(saved);
  }

  void merge(States states, const Column& saved, Arena&) const override {
    for (size_t i = 0; i < states.size; i++)
      states.at<State>(i).merge(text::load<State>(saved.values<Text>()[i].data()));
  }

  Column finish(States states, Arena& arena) const override {
    ColumnBuilder results(kind, states.size, arena);
    for (size_t i = 0; i < states.size; i++) {
      if (const auto result = states.at<State>(i).result()) results.set(i, *result);
    }
    return tidied(results.column(), states.size);
  }

 private:
  const ExpressionPtr argument_;
};

}  // namespace

std::unique_ptr<Aggregator> readAggregator(PlanReader& reader, std::span<const Kind> input) {
  const Text name = reader.text();
  ExpressionPtr argument = readExpression(reader, input);
  return withType(argument->kind, [&]<class T>(T) -> std::unique_ptr<Aggregator> {
    const auto plain = [&]<class State>(State) {
      return std::make_unique<Plain<State>>(std::move(argument));
    };
    if (name == "count") return plain(Count{});
    if constexpr (std::is_same_v<T, Wide>) {
      if (name == "bit_and") return plain(Bits<std::bit_or<>, ~uint64_t{0}>{});
      if (name == "bit_or") return plain(Bits<std::bit_or<>>{});
      if (name == "bit_xor") return plain(Bits<std::bit_xor<>>{});
    }
    if constexpr (std::is_same_v<T, Text>) {
      if (auto made = readTextAggregator(name, argument, reader, input)) return made;
    } else {
      if (name == "min") return plain(Extreme<T, false>{});
      if (name == "max") return plain(Extreme<T, true>{});
      if constexpr (std::is_same_v<T, double>) {
        if (name == "sum") return plain(DoubleSum{});
        if (name == "variance") return plain(Variance{});
      } else if (name == "sum") {
        return plain(ExactSum{});
      }
    }
    throw Error(Code::kInternal, "No aggregate " + std::string(name) + " for this type");
  });
}

}  // namespace spillway::query
