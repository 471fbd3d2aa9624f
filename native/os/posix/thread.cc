#ifndef _WIN32
#include "os/thread.h"

#include <pthread.h>

#include <bit>

namespace spillway::os {

int Thread::start() {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  const auto run = [](void* self) -> void* {
    static_cast<Thread*>(self)->body_();
    return nullptr;
  };
  pthread_t thread{};
  const int failure = pthread_create(&thread, &attributes, run, this);
  pthread_attr_destroy(&attributes);
  handle_ = std::bit_cast<uintptr_t>(thread);
  return failure;
}

Thread::~Thread() { pthread_join(std::bit_cast<pthread_t>(handle_), nullptr); }

}  // namespace spillway::os
#endif
