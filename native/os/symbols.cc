#include "os/symbols.h"

#include <dlfcn.h>

namespace spillway::os {

void* findSymbol(const char* name) { return dlsym(RTLD_DEFAULT, name); }

}  // namespace spillway::os
