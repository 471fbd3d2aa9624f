// Lets tests fail or shorten the calls that the OS layer makes. Process-wide and thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>

namespace spillway::os {

enum class Call {
  kOpen,
  kOpenUnnamed,
  kRead,
  kWrite,
  kRename,
  kAllocate,
  kThread,
  kHugePages,
  kExternalBuffer,
  kCount
};

struct Fault {
  uint64_t after = 0;    // Calls that pass before the fault begins.
  uint64_t times = 0;    // Calls that it then affects.
  int error = 0;         // The errno that they fail with, or 0 to shorten them instead.
  size_t mostBytes = 0;  // What a shortened call transfers at the most.
};

void injectFault(Call call, Fault fault);

// Removes every fault, and returns how many calls they affected.
uint64_t clearFaults();

// Returns true, with errno set, when this call has to fail. May lower `*bytes`.
bool faulted(Call call, size_t* bytes = nullptr);

}  // namespace spillway::os
