// What the files of this folder share. It serves Linux, with glibc or musl, and macOS.
#pragma once

#include <cstddef>
#include <string>

namespace spillway::os {

// These two return a descriptor, or a negative number with errno set. Only Linux opens a file with
// no name, and not on every file system.
int openUnnamed(const std::string& folder, unsigned mode);
int openNew(const std::string& path, unsigned mode);

// Without this, child_process.spawn stalls while it copies the page tables.
void keepFromChildren(void* address, size_t bytes);

}  // namespace spillway::os
