#include "bind/task.h"

#include "bind/values.h"

namespace spillway::bind {
namespace {

struct Event {
  const char* name;
  Task::MakeValue value;
};

}  // namespace

void Task::start(Napi::Function listener) {
  const Napi::Env env = listener.Env();
  if (napi_create_threadsafe_function(env, listener, nullptr, Napi::String::New(env, "spillway"), 0,
                                      1, this, finalize, nullptr, deliver, &events_) != napi_ok) {
    throw Napi::Error::New(env);
  }
  self_ = shared_from_this();
  // Hooks run newest first, so the thread is joined before Node frees the function above.
  napi_add_env_cleanup_hook(env, stop, this);
  try {
    thread_.emplace([this] { main(); });
  } catch (...) {
    cleanUp();
    napi_release_threadsafe_function(events_, napi_tsfn_release);
    throw;
  }
}

void Task::main() {
  const char* name = "done";
  MakeValue value;
  try {
    value = run();
  } catch (...) {
    name = "failed";
    value = [failure = std::current_exception()](Napi::Env env) {
      return fromError(env, toError(failure));
    };
  }
  cleanUp();
  emit(name, std::move(value));
  napi_release_threadsafe_function(events_, napi_tsfn_release);
}

void Task::emit(const char* name, MakeValue value) {
  auto event = std::make_unique<Event>(Event{name, std::move(value)});
  if (napi_call_threadsafe_function(events_, event.get(), napi_tsfn_nonblocking) == napi_ok) {
    event.release();
  }
}

void Task::hold(Napi::Env env, bool held) {
  if (!self_) return;
  held ? napi_ref_threadsafe_function(env, events_) : napi_unref_threadsafe_function(env, events_);
}

void Task::deliver(napi_env env, napi_value listener, void*, void* data) {
  const std::unique_ptr<Event> event(static_cast<Event*>(data));
  if (!env) return;
  try {
    const Napi::Value value = event->value ? event->value(env) : Napi::Env(env).Undefined();
    Napi::Function(env, listener).Call({Napi::String::New(env, event->name), value});
  } catch (const Napi::Error&) {
    // The listener never throws, so the environment is ending and nobody is left to tell.
  }
}

void Task::stop(void* self) {
  auto& task = *static_cast<Task*>(self);
  task.cancel();
  task.thread_.reset();
}

void Task::finalize(napi_env env, void* self, void*) {
  auto& task = *static_cast<Task*>(self);
  napi_remove_env_cleanup_hook(env, stop, self);
  task.thread_.reset();
  const std::shared_ptr<Task> last = std::move(task.self_);
}

}  // namespace spillway::bind
