// Threads of our own, so that jobs never occupy libuv's pool, and how they are stopped.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>

#include "os/error.h"

namespace spillway::os {

// Joins when destroyed. `body` must not throw.
class Thread {
 public:
  explicit Thread(std::function<void()> body);
  ~Thread();
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

 private:
  // The same on every system: the default of musl or macOS is too small for the recursion that we
  // allow.
  static constexpr size_t kStackBytes = 4 << 20;

  // Returns an errno, or 0.
  int start();

  std::function<void()> body_;
  uintptr_t handle_ = 0;
};

// A request to stop, which every loop and every wait of a job looks at. Thread-safe.
class Cancellation {
 public:
  static constexpr std::chrono::milliseconds kPollInterval{10};

  void request() { requested_.store(true, std::memory_order_relaxed); }
  bool requested() const { return requested_.load(std::memory_order_relaxed); }

  void check() const {
    if (requested()) throw Error(Code::kAborted, "Cancelled");
  }

  // Waits until `ready()`, or throws when cancelled.
  template <class Ready>
  void wait(std::condition_variable& signal, std::unique_lock<std::mutex>& lock,
            Ready ready) const {
    while (!signal.wait_for(lock, kPollInterval, ready)) check();
  }

 private:
  std::atomic<bool> requested_{false};
};

// Runs `body(0)` here and `body(1)` to `body(count - 1)` on new threads. The first exception
// cancels the others, and is thrown again once all have stopped.
void runParallel(size_t count, Cancellation& cancellation, const std::function<void(size_t)>& body);

// Runs `body` on a thread that nobody waits for, or here if there is none to be had.
void runDetached(void (*body)(intptr_t), intptr_t argument);

}  // namespace spillway::os
