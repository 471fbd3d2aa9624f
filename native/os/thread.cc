#include "os/thread.h"

#include <cerrno>
#include <exception>
#include <list>
#include <system_error>
#include <thread>

#include "os/faults.h"

namespace spillway::os {

Thread::Thread(std::function<void()> body) : body_(std::move(body)) {
  if (const int failure = faulted(Call::kThread) ? errno : start()) {
    Error error(Code::kOutOfMemory,
                "Cannot start a thread: " + std::generic_category().message(failure) +
                    ". Lower the threads option (--parallel), or run fewer jobs at once");
    error.systemError = failure;
    throw error;
  }
}

void runParallel(size_t count, Cancellation& cancellation,
                 const std::function<void(size_t)>& body) {
  std::mutex mutex;
  std::exception_ptr first;
  bool onlyCancelled = true;
  // A failure in a nested call cancels the others before it arrives here itself.
  const auto note = [&](bool cancelled) {
    std::lock_guard lock(mutex);
    if (onlyCancelled) first = std::current_exception();
    onlyCancelled &= cancelled;
    cancellation.request();
  };
  const auto guarded = [&](auto&& step) {
    try {
      step();
    } catch (const Error& error) {
      note(error.code == Code::kAborted);
    } catch (...) {
      note(false);
    }
  };
  {
    std::list<Thread> threads;
    guarded([&] {
      for (size_t i = 1; i < count; i++)
        threads.emplace_back([&, i] { guarded([&] { body(i); }); });
      body(0);
    });
  }
  if (first) std::rethrow_exception(first);
}

void runDetached(void (*body)(intptr_t), intptr_t argument) {
  try {
    std::thread(body, argument).detach();
  } catch (const std::exception&) {
    body(argument);
  }
}

}  // namespace spillway::os
