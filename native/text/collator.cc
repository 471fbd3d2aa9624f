#include "text/collator.h"

#include <algorithm>
#include <cstdint>

#include "text/icu.h"

namespace spillway::text {
namespace {

// Node ships no ICU headers. These values are part of ICU's stable C interface.
constexpr int kNormalization = 4;
constexpr int kStrength = 5;
constexpr int kNumeric = 7;
constexpr int kSecondary = 1;
constexpr int kOn = 17;

// Room for a UCharIterator, which is 112 bytes.
struct alignas(16) Iterator {
  char bytes[256];
};

template <class Function>
void bind(Function*& function, const char* name) {
  function = findIcu<Function>(name);
}

}  // namespace

Collator::Collator(const Collation& collation) {
  int32_t (*fromTag)(const char*, char*, int32_t, int32_t*, int*);
  void* (*open)(const char*, int*);
  void (*set)(void*, int, int, int*);
  bind(fromTag, "uloc_forLanguageTag");
  bind(open, "ucol_open");
  bind(set, "ucol_setAttribute");
  bind(close_, "ucol_close");
  bind(iterate_, "uiter_setUTF8");
  bind(nextKeyPart_, "ucol_nextSortKeyPart");

  int status = 0;
  char name[256] = {};
  fromTag(collation.locale.c_str(), name, sizeof name - 1, nullptr, &status);
  handle_ = open(name, &status);
  if (status > 0) throw Error(Code::kUnsupported, "ICU cannot open the locale " + collation.locale);
  set(handle_, kNormalization, kOn, &status);
  if (collation.numeric) set(handle_, kNumeric, kOn, &status);
  if (collation.ignoresCase) set(handle_, kStrength, kSecondary, &status);
}

Collator::~Collator() { close_(handle_); }

std::optional<size_t> Collator::key(std::string_view text, std::span<char> into) const {
  // ICU fills whatever it does not use, so offer little at first.
  const size_t most = std::min<size_t>(into.size(), INT32_MAX);
  for (size_t room = std::min(most, 2 * text.size() + 32);; room = std::min(most, 4 * room)) {
    Iterator iterator;
    iterate_(&iterator, text.data(), static_cast<int32_t>(text.size()));
    uint32_t state[2] = {};
    int status = 0;
    const size_t size =
        nextKeyPart_(handle_, &iterator, state, into.data(), static_cast<int32_t>(room), &status);
    if (status > 0) throw Error(Code::kOutOfMemory, "ICU could not make a sort key");
    if (size < room) return size;
    if (room == most) return std::nullopt;
  }
}

}  // namespace spillway::text
