// Raw memory from the OS. Nothing here is accounted: use memory/ instead.
// Every function returns null when the OS refuses, and leaves its argument as it was.
#pragma once

#include <cstddef>
#include <cstdint>

namespace spillway::os {

size_t pageSize();
uint64_t physicalMemory();

// Zeroed private pages that a forked child does not inherit. Sizes are multiples of pageSize().
void* mapPages(size_t bytes);
void* remapPages(void* address, size_t bytes, size_t newBytes);
void unmapPages(void* address, size_t bytes);

// Asks for transparent huge pages. False where the system has none to give.
bool adviseHugePages(void* address, size_t bytes);

// For what is too small for pages of its own. Not zeroed.
void* heapAllocate(size_t bytes);
// `bytes` is a multiple of `alignment`.
void* heapAllocateAligned(size_t bytes, size_t alignment);
void heapFree(void* address);

}  // namespace spillway::os
