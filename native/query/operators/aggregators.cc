#include "query/operators/aggregators.h"

#include <cmath>

#include "query/functions/characters.h"
#include "query/functions/decimals.h"
#include "query/functions/function.h"
#include "query/operators/sort-keys.h"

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
  using Input = int64_t;
  int64_t count;

  void add(int64_t) { count++; }
  void merge(const Count& other) { count += other.count; }
  optional<int64_t> result() const { return count; }
};

template <class T>
struct ExactSum {
  using Input = T;
  Wide total;
  bool any;

  void add(T value) {
    if (__builtin_add_overflow(total, value, &total)) failDecimalRange();
    any = true;
  }
  void merge(const ExactSum& other) {
    if (__builtin_add_overflow(total, other.total, &total)) failDecimalRange();
    any |= other.any;
  }
  optional<Wide> result() const { return any ? optional(checked(total)) : std::nullopt; }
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

// Of the population.
struct Variance {
  using Input = double;
  Precise total, squares;
  double count;

  void add(double value) {
    total.add(value);
    squares.addProduct(value, value);
    count++;
  }
  void merge(const Variance& other) {
    total.add(other.total);
    squares.add(other.squares);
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

// For a state that points to nothing, and so is saved as its own bytes.
template <class State>
class Plain final : public Aggregator {
 public:
  using Result = typename decltype(State().result())::value_type;

  explicit Plain(ExpressionPtr argument)
      : Aggregator(kKindOf<Result>, Kind::kText, sizeof(State)), argument_(std::move(argument)) {}

  void update(States states, const Evaluation& rows, Arena&) const override {
    const Column column = argument_->evaluate(rows, {nullptr, states.size});
    const auto* values = column.values<typename State::Input>();
    for (size_t i = 0; i < states.size; i++) {
      if (!column.isNull(i)) states.at<State>(i).add(values[i]);
    }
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
    return results.column();
  }

 private:
  const ExpressionPtr argument_;
};

// A state that is a text of its own.
class TextAggregator : public Aggregator {
 public:
  TextAggregator() : Aggregator(Kind::kText, Kind::kText, sizeof(State)) {}

  Column save(States states, Arena& arena) const override {
    ColumnBuilder saved(Kind::kText, states.size, arena);
    for (size_t i = 0; i < states.size; i++) {
      if (const State& state = states.at<State>(i); state.data) saved.set(i, state.text());
    }
    return saved.column();
  }

 protected:
  struct State {
    char* data;
    uint32_t size;
    uint32_t room;

    Text text() const { return {data, size}; }

    void append(Text more, Arena& lasting) {
      const size_t needed = size + more.size();
      if (needed > INT32_MAX) failValue("An aggregated text would be longer than 2GB");
      if (!data || needed > room) {
        room = static_cast<uint32_t>(data ? needed + needed / 2 : needed);
        char* moved = lasting.allocate(room);
        text().copy(moved, size);
        data = moved;
      }
      size += more.copy(data + size, more.size());
    }
  };
};

class TextExtreme final : public TextAggregator {
 public:
  TextExtreme(ExpressionPtr argument, bool most) : argument_(std::move(argument)), most_(most) {}

  void update(States states, const Evaluation& rows, Arena& lasting) const override {
    merge(states, argument_->evaluate(rows, {nullptr, states.size}), lasting);
  }

  void merge(States states, const Column& column, Arena& lasting) const override {
    for (size_t i = 0; i < states.size; i++) {
      State& state = states.at<State>(i);
      const Text value = column.values<Text>()[i];
      if (column.isNull(i) ||
          (state.data && (most_ ? value <= state.text() : value >= state.text())))
        continue;
      state.size = 0;
      state.append(value, lasting);
    }
  }

  Column finish(States states, Arena& arena) const override { return save(states, arena); }

 private:
  const ExpressionPtr argument_;
  const bool most_;
};

// The state lists each value with its sort key and its place in the input, which breaks ties.
class Concatenation final : public TextAggregator {
 public:
  Concatenation(ExpressionPtr argument, PlanReader& reader, std::span<const Kind> input)
      : argument_(std::move(argument)), order_(reader, input), separator_(reader.text()) {}

  void update(States states, const Evaluation& rows, Arena& lasting) const override {
    const Column column = argument_->evaluate(rows, {nullptr, states.size});
    const Text* keys = order_.encode(rows);
    for (size_t i = 0; i < states.size; i++) {
      if (column.isNull(i)) continue;
      const Text value = column.values<Text>()[i];
      const Head head{rows.batch.ticket << 24 | i, static_cast<uint32_t>(keys[i].size()),
                      static_cast<uint32_t>(value.size())};
      for (const Text part :
           {Text(reinterpret_cast<const char*>(&head), sizeof head), keys[i], value})
        states.at<State>(i).append(part, lasting);
    }
  }

  void merge(States states, const Column& saved, Arena& lasting) const override {
    for (size_t i = 0; i < states.size; i++) {
      if (!saved.isNull(i)) states.at<State>(i).append(saved.values<Text>()[i], lasting);
    }
  }

  Column finish(States states, Arena& arena) const override {
    ColumnBuilder results(Kind::kText, states.size, arena);
    memory::Vector<std::tuple<Text, uint64_t, Text>> items(arena.account());
    for (size_t i = 0; i < states.size; i++) {
      items.clear();
      for (Text rest = states.at<State>(i).text(); !rest.empty();) {
        const auto head = text::load<Head>(rest.data());
        items.emplace_back(rest.substr(sizeof head, head.keySize), head.place,
                           rest.substr(sizeof head + head.keySize, head.valueSize));
        rest.remove_prefix(sizeof head + head.keySize + head.valueSize);
      }
      if (items.empty()) continue;
      std::ranges::sort(items);
      TextBuilder joined(arena);
      for (const auto& item : items)
        joined << (&item == items.data() ? Text() : separator_) << std::get<2>(item);
      results.set(i, joined.text());
    }
    return results.column();
  }

 private:
  struct Head {
    uint64_t place;
    uint32_t keySize;
    uint32_t valueSize;
  };

  const ExpressionPtr argument_;
  const SortKeys order_;
  const Text separator_;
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
    if constexpr (std::is_same_v<T, Text>) {
      if (name == "min" || name == "max")
        return std::make_unique<TextExtreme>(std::move(argument), name == "max");
      if (name == "group_concat")
        return std::make_unique<Concatenation>(std::move(argument), reader, input);
    } else {
      if (name == "min") return plain(Extreme<T, false>{});
      if (name == "max") return plain(Extreme<T, true>{});
      if constexpr (std::is_same_v<T, double>) {
        if (name == "sum") return plain(DoubleSum{});
        if (name == "variance") return plain(Variance{});
      } else if (name == "sum") {
        return plain(ExactSum<T>{});
      }
    }
    throw Error(Code::kInternal, "No aggregate " + std::string(name) + " for this type");
  });
}

}  // namespace spillway::query
