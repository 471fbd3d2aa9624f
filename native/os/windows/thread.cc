#ifdef _WIN32
#include "os/thread.h"

#include <process.h>

#include <cerrno>

#include "os/windows/win32.h"

namespace spillway::os {

int Thread::start() {
  const auto run = [](void* self) -> unsigned {
    static_cast<Thread*>(self)->body_();
    return 0;
  };
  handle_ =
      _beginthreadex(nullptr, kStackBytes, run, this, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  return handle_ ? 0 : EAGAIN;
}

Thread::~Thread() {
  const auto handle = reinterpret_cast<HANDLE>(handle_);
  WaitForSingleObject(handle, INFINITE);
  CloseHandle(handle);
}

}  // namespace spillway::os
#endif
