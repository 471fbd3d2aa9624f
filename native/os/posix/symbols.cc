#ifndef _WIN32
#include "os/symbols.h"

#include <dlfcn.h>

namespace spillway::os {
namespace {

void* openLibrary(const char* name) { return dlopen(name, RTLD_LAZY | RTLD_LOCAL); }

#ifdef __APPLE__
// Keeps the addon loaded, as the linker's -z nodelete does on Linux.
[[gnu::constructor]] void stayLoaded() {
  Dl_info self{};
  if (dladdr(reinterpret_cast<void*>(stayLoaded), &self)) {
    dlopen(self.dli_fname, RTLD_LAZY | RTLD_LOCAL | RTLD_NOLOAD | RTLD_NODELETE);
  }
}
#endif

}  // namespace

void* findSymbol(const char* name) {
  if (void* symbol = dlsym(RTLD_DEFAULT, name)) return symbol;
#ifdef __APPLE__
  static void* const libraries[] = {openLibrary("/usr/lib/libz.1.dylib"),
                                    openLibrary("/usr/lib/libicucore.dylib")};
#else
  static void* const libraries[] = {openLibrary("libz.so.1")};
#endif
  for (void* library : libraries) {
    if (void* symbol = library ? dlsym(library, name) : nullptr) return symbol;
  }
  return nullptr;
}

}  // namespace spillway::os
#endif
