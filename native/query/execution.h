// What all operators of one running statement share.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>
#include <optional>

#include "query/data/key-filter.h"
#include "query/data/table.h"

namespace spillway::query {

struct Measurement;

struct Execution {
  // Thrown when a statement that runs on JavaScript's thread has to move to one of its own.
  struct TooSlow {};

  Execution(std::shared_ptr<Store> owner, size_t threads, os::Cancellation& cancellation)
      : store(std::move(owner)),
        account(store->pool.account(), memory::kUnlimited),
        cancellation(cancellation),
        threads(threads),
        spill(store->pool.tempDir()),
        tables(account),
        filters(std::make_shared<KeyFilterSlots>(account)),
        measurements(account) {}

  // A part of `statement`, with an account and a spill file of its own.
  explicit Execution(Execution* statement)
      : store(statement->store),
        account(statement->account, memory::kUnlimited),
        cancellation(statement->cancellation),
        threads(statement->threads),
        deadline(statement->deadline),
        spill(store->pool.tempDir()),
        tables(statement->tables),
        filters(statement->filters),
        pull(statement->pull),
        measurements(account),
        whole(statement) {}

  uint64_t spilledBytes() const { return spill.bytesWritten() + spilledElsewhere; }

  void check() const {
    cancellation.check();
    if (deadline && std::chrono::steady_clock::now() > *deadline) throw TooSlow{};
  }

  const std::shared_ptr<Store> store;
  memory::Account account;
  os::Cancellation& cancellation;
  const size_t threads;
  std::optional<std::chrono::steady_clock::time_point> deadline;
  sort::SpillFile spill;

  // Those that the plan reads, by number.
  memory::Vector<std::shared_ptr<const Table>> tables;
  // What joins tell the scans on their left sides.
  std::shared_ptr<KeyFilterSlots> filters;
  // Gets the next packed batch of a custom source from JavaScript, or nothing at its end.
  std::function<memory::Buffer(uint32_t source)> pull;

  std::atomic<uint64_t> bytesRead{0};
  std::atomic<uint64_t> spilledElsewhere{0};  // By sorts and windows, to files of their own.

  // For EXPLAIN ANALYZE, by the numbers of the operators.
  memory::Vector<std::shared_ptr<Measurement>> measurements;
  std::mutex measurementsMutex;
  Execution* const whole = this;
};

// What one operator did.
struct Measurement {
  explicit Measurement(Execution* statement) : execution(statement) {}

  Execution execution;
  std::atomic<uint64_t> opens{0};
  std::atomic<uint64_t> rows{0};
  std::atomic<uint64_t> nanoseconds{0};  // With those of its inputs.
};

// One run of a plan or of a subquery's plan, with the values that it takes from an outer row.
struct Scope {
  Execution& execution;
  size_t threads;
  std::span<const Column> parameters;
  size_t parameterRow = 0;
  const Table* lastRound = nullptr;  // In the step of a recursion.

  Scope within(Execution& part) const {
    return {part, threads, parameters, parameterRow, lastRound};
  }
};

}  // namespace spillway::query
