// The functions of zlib that the addon calls, each passed on to the one that findSymbol() gives.
// Linked directly, they would keep the addon from loading in a runtime that shares no zlib, such as
// Electron. Callers first ask findSymbol() whether there is one.
#include <zlib.h>

#include "os/symbols.h"

namespace spillway::os {
namespace {

template <auto kOurs, class... Arguments>
auto callZlib(const char* name, Arguments... arguments) {
  static const auto theirs = reinterpret_cast<decltype(kOurs)>(findSymbol(name));
  return theirs(arguments...);
}

}  // namespace
}  // namespace spillway::os

using spillway::os::callZlib;

int inflateInit2_(z_streamp stream, int window, const char* version, int size) {
  return callZlib<inflateInit2_>("inflateInit2_", stream, window, version, size);
}

int inflate(z_streamp stream, int flush) { return callZlib<inflate>("inflate", stream, flush); }
int inflateReset(z_streamp stream) { return callZlib<inflateReset>("inflateReset", stream); }
int inflateEnd(z_streamp stream) { return callZlib<inflateEnd>("inflateEnd", stream); }

int deflateInit2_(z_streamp stream, int level, int method, int window, int memory, int strategy,
                  const char* version, int size) {
  return callZlib<deflateInit2_>("deflateInit2_", stream, level, method, window, memory, strategy,
                                 version, size);
}

int deflate(z_streamp stream, int flush) { return callZlib<deflate>("deflate", stream, flush); }
int deflateReset(z_streamp stream) { return callZlib<deflateReset>("deflateReset", stream); }
int deflateEnd(z_streamp stream) { return callZlib<deflateEnd>("deflateEnd", stream); }

uLong crc32(uLong checksum, const Bytef* bytes, uInt size) {
  return callZlib<crc32>("crc32", checksum, bytes, size);
}

// Not every zlib has the name with 64. The other one takes a long, and pieces are far smaller.
uLong crc32_combine64(uLong first, uLong second, int64_t bytes) {
  return callZlib<crc32_combine64>("crc32_combine", first, second, bytes);
}
