#include "os/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "os/faults.h"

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
  // Without this, child_process.spawn stalls while it copies the page tables.
  madvise(address, bytes, MADV_DONTFORK);
  return address;
}

void* remapPages(void* address, size_t bytes, size_t newBytes) {
  if (faulted(Call::kAllocate)) return nullptr;
  void* moved = mremap(address, bytes, newBytes, MREMAP_MAYMOVE);
  return moved == MAP_FAILED ? nullptr : moved;
}

void unmapPages(void* address, size_t bytes) { munmap(address, bytes); }

bool adviseHugePages(void* address, size_t bytes) {
  return madvise(address, bytes, MADV_HUGEPAGE) == 0;
}

void* heapAllocate(size_t bytes) { return faulted(Call::kAllocate) ? nullptr : std::malloc(bytes); }

void* heapAllocateAligned(size_t bytes, size_t alignment) {
  return faulted(Call::kAllocate) ? nullptr : std::aligned_alloc(alignment, bytes);
}

void heapFree(void* address) { std::free(address); }

}  // namespace spillway::os
