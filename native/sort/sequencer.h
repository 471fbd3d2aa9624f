// Numbers the pieces of work that threads take, so that some steps can happen in that order.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <mutex>

#include "memory/allocator.h"
#include "os/thread.h"

namespace spillway::sort {

// Thread-safe. A ticket that is never finished blocks later ones until the job is cancelled.
class Sequencer {
 public:
  Sequencer(memory::Account& account, const os::Cancellation& cancellation)
      : cancellation_(cancellation), open_(account) {}

  uint64_t begin() {
    std::lock_guard lock(mutex_);
    open_.push_back(next_);
    return next_++;
  }

  // Returns once every earlier ticket has finished. `ticket` need not be open: begin() may fail.
  void awaitTurn(uint64_t ticket) {
    std::unique_lock lock(mutex_);
    cancellation_.wait(finished_, lock, [&] { return open_.empty() || open_.front() >= ticket; });
  }

  void finish(uint64_t ticket) {
    std::lock_guard lock(mutex_);
    std::erase(open_, ticket);
    finished_.notify_all();
  }

 private:
  const os::Cancellation& cancellation_;
  std::mutex mutex_;
  std::condition_variable finished_;
  memory::Vector<uint64_t> open_;
  uint64_t next_ = 0;
};

}  // namespace spillway::sort
