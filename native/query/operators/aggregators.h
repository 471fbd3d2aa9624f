// The aggregate functions. Each keeps a state of fixed size in every group, zeroed at first.
#pragma once

#include "query/expression.h"

namespace spillway::query {

// The states of one aggregator for some rows, each of which belongs to a group.
struct States {
  char* const* groups;
  size_t offset;
  size_t size;

  template <class State>
  State& at(size_t row) const {
    return *reinterpret_cast<State*>(groups[row] + offset);
  }
};

// Immutable. What a state points to lies in `lasting`, which lives as long as the groups.
class Aggregator {
 public:
  Aggregator(Kind kind, Kind savedKind, size_t stateBytes)
      : kind(kind), savedKind(savedKind), stateBytes(stateBytes) {}
  virtual ~Aggregator() = default;

  virtual void update(States states, const Evaluation& rows, Arena& lasting) const = 0;

  // A state as one value, which can be spilled and then merged into another state.
  virtual Column save(States states, Arena& arena) const = 0;
  virtual void merge(States states, const Column& saved, Arena& lasting) const = 0;

  virtual Column finish(States states, Arena& arena) const = 0;

  const Kind kind;
  const Kind savedKind;
  const size_t stateBytes;
};

std::unique_ptr<Aggregator> readAggregator(PlanReader& reader, std::span<const Kind> input);

}  // namespace spillway::query
