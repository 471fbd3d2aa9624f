#include "os/faults.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <mutex>
#include <utility>

namespace spillway::os {
namespace {

std::atomic<bool> armed{false};
std::mutex mutex;
std::array<Fault, static_cast<size_t>(Call::kCount)> faults;
uint64_t affected = 0;

}  // namespace

void injectFault(Call call, Fault fault) {
  std::lock_guard lock(mutex);
  faults[static_cast<size_t>(call)] = fault;
  armed = true;
}

uint64_t clearFaults() {
  std::lock_guard lock(mutex);
  armed = false;
  faults = {};
  return std::exchange(affected, 0);
}

bool faulted(Call call, size_t* bytes) {
  if (!armed.load(std::memory_order_relaxed)) return false;
  std::lock_guard lock(mutex);
  Fault& fault = faults[static_cast<size_t>(call)];
  if (fault.times == 0) return false;
  if (fault.after > 0) {
    fault.after--;
    return false;
  }
  fault.times--;
  affected++;
  if (fault.error == 0) {
    if (bytes) *bytes = std::min(*bytes, std::max<size_t>(fault.mostBytes, 1));
    return false;
  }
  errno = fault.error;
  return true;
}

}  // namespace spillway::os
