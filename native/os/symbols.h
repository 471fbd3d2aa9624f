// Finds the libraries that the host process already holds: Node carries zlib and ICU.
#pragma once

namespace spillway::os {

// Null when the process exports no such symbol.
void* findSymbol(const char* name);

}  // namespace spillway::os
