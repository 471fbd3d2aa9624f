// Finds the libraries that the host process already holds: Node carries zlib and ICU.
#pragma once

#include <cstdint>

namespace spillway::os {

// Looks in the process, and then in the system's own copies of those libraries. Null when none has
// such a symbol.
void* findSymbol(const char* name);

}  // namespace spillway::os

// zlib.h declares this only with glibc. zlib.cc defines it everywhere.
extern "C" unsigned long crc32_combine64(unsigned long first, unsigned long second, int64_t bytes);
