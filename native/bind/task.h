// Work that runs on a thread of its own and reports to a JavaScript listener.
#pragma once

#include <napi.h>

#include <functional>
#include <memory>
#include <optional>

#include "os/thread.h"

namespace spillway::bind {

// The listener is called with an event's name and value. The last event is "done" or "failed".
// When the environment ends first, as in worker.terminate(), the task is cancelled and joined.
class Task : public std::enable_shared_from_this<Task> {
 public:
  using MakeValue = std::function<Napi::Value(Napi::Env)>;

  virtual ~Task() = default;

  // These are for the JavaScript thread.
  void start(Napi::Function listener);
  void cancel() { cancellation_.request(); }
  // Whether the task keeps the event loop alive, as it does at first.
  void hold(Napi::Env env, bool held);

 protected:
  // The work itself. Returns what makes the value of "done".
  virtual MakeValue run() = 0;

  // Called on the task's thread after run(), however that ended, before the last event.
  virtual void cleanUp() noexcept {}

  // From any thread, while run() lasts.
  void emit(const char* name, MakeValue value = nullptr);

  os::Cancellation cancellation_;

 private:
  static void stop(void* self);
  static void finalize(napi_env env, void* self, void*);
  static void deliver(napi_env env, napi_value listener, void*, void* event);
  void main();

  napi_threadsafe_function events_ = nullptr;
  std::optional<os::Thread> thread_;
  std::shared_ptr<Task> self_;  // Until the last event has been delivered.
};

}  // namespace spillway::bind
