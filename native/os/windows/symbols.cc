#ifdef _WIN32
#include "os/symbols.h"

#include "os/windows/win32.h"

namespace spillway::os {
namespace {

// Keeps the addon loaded, as the linker's -z nodelete does on Linux.
[[maybe_unused]] const bool kStaysLoaded = [] {
  HMODULE self = nullptr;
  return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                            reinterpret_cast<LPCWSTR>(&findSymbol), &self) != 0;
}();

void* findIn(HMODULE library, const char* name) {
  return library ? reinterpret_cast<void*>(GetProcAddress(library, name)) : nullptr;
}

}  // namespace

void* findSymbol(const char* name) {
  if (void* symbol = findIn(GetModuleHandleW(nullptr), name)) return symbol;
  // node.exe shares its zlib but not its ICU. Windows has had its own since version 1903 of 10.
  static const HMODULE icu = LoadLibraryExW(L"icu.dll", nullptr, LOAD_LIBRARY_SEARCH_SYSTEM32);
  return findIn(icu, name);
}

}  // namespace spillway::os
#endif
