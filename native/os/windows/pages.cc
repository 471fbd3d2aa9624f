#ifdef _WIN32
#include "os/pages.h"

#include <malloc.h>

#include <algorithm>

#include "os/faults.h"
#include "os/windows/win32.h"

namespace spillway::os {

size_t pageSize() {
  static const size_t size = [] {
    SYSTEM_INFO machine{};
    GetSystemInfo(&machine);
    return machine.dwPageSize;
  }();
  return size;
}

uint64_t physicalMemory() {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  GlobalMemoryStatusEx(&status);
  return status.ullTotalPhys;
}

void* mapPages(size_t bytes) {
  if (faulted(Call::kAllocate)) return nullptr;
  return VirtualAlloc(nullptr, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
}

void* remapPages(void* address, size_t bytes, size_t newBytes) {
  char* const from = static_cast<char*>(address);
  if (newBytes <= bytes) {
    if (newBytes < bytes) VirtualFree(from + newBytes, bytes - newBytes, MEM_DECOMMIT);
    return address;
  }
  char* const to = static_cast<char*>(mapPages(newBytes));
  if (!to) return nullptr;
  // A piece at a time, so that the two are never both whole.
  constexpr size_t kPiece = 1 << 20;
  for (size_t at = 0; at < bytes; at += kPiece) {
    const size_t size = std::min(kPiece, bytes - at);
    std::copy_n(from + at, size, to + at);
    VirtualFree(from + at, size, MEM_DECOMMIT);
  }
  unmapPages(address, bytes);
  return to;
}

void unmapPages(void* address, size_t) { VirtualFree(address, 0, MEM_RELEASE); }

bool adviseHugePages(void*, size_t) { return false; }

// Only _aligned_free takes aligned memory back, so all of it comes from _aligned_malloc.
void* heapAllocate(size_t bytes) { return heapAllocateAligned(bytes, 16); }

void* heapAllocateAligned(size_t bytes, size_t alignment) {
  return faulted(Call::kAllocate) ? nullptr : _aligned_malloc(bytes, alignment);
}

void heapFree(void* address) { _aligned_free(address); }

}  // namespace spillway::os
#endif
