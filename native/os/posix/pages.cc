#ifndef _WIN32
#include "os/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "os/faults.h"
#include "os/posix/posix.h"

namespace spillway::os {

size_t pageSize() {
  static const auto size = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  return size;
}

uint64_t physicalMemory() { return static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * pageSize(); }

void* mapPages(size_t bytes) {
  if (faulted(Call::kAllocate)) return nullptr;
  void* address = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (address == MAP_FAILED) return nullptr;
  keepFromChildren(address, bytes);
  return address;
}

void* remapPages(void* address, size_t bytes, size_t newBytes) {
#ifdef __linux__
  if (faulted(Call::kAllocate)) return nullptr;
  void* moved = mremap(address, bytes, newBytes, MREMAP_MAYMOVE);
  return moved == MAP_FAILED ? nullptr : moved;
#else
  char* const from = static_cast<char*>(address);
  if (newBytes <= bytes) {
    if (newBytes < bytes) munmap(from + newBytes, bytes - newBytes);
    return address;
  }
  char* const to = static_cast<char*>(mapPages(newBytes));
  // A piece at a time, so that the two are never both whole.
  constexpr size_t kPiece = 1 << 20;
  for (size_t at = 0; to && at < bytes; at += kPiece) {
    const size_t size = std::min(kPiece, bytes - at);
    std::copy_n(from + at, size, to + at);
    munmap(from + at, size);
  }
  return to;
#endif
}

void unmapPages(void* address, size_t bytes) { munmap(address, bytes); }

void keepFromChildren([[maybe_unused]] void* address, [[maybe_unused]] size_t bytes) {
  // On macOS Node starts children with posix_spawn, which copies nothing.
#ifdef __linux__
  madvise(address, bytes, MADV_DONTFORK);
#endif
}

bool adviseHugePages([[maybe_unused]] void* address, [[maybe_unused]] size_t bytes) {
#ifdef __linux__
  return madvise(address, bytes, MADV_HUGEPAGE) == 0;
#else
  return false;
#endif
}

void* heapAllocate(size_t bytes) { return faulted(Call::kAllocate) ? nullptr : std::malloc(bytes); }

void* heapAllocateAligned(size_t bytes, size_t alignment) {
  void* address = nullptr;
  if (faulted(Call::kAllocate)) return nullptr;
  return posix_memalign(&address, std::max(alignment, sizeof address), bytes) ? nullptr : address;
}

void heapFree(void* address) { std::free(address); }

}  // namespace spillway::os
#endif
