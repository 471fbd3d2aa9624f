// Sort keys in a locale's order, from the ICU that Node carries and Intl.Collator uses.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace spillway::text {

struct Collation {
  std::string locale;  // A BCP 47 tag.
  bool numeric = false;
  bool ignoresCase = false;
};

// Thread-safe.
class Collator {
 public:
  explicit Collator(const Collation& collation);
  ~Collator();
  Collator(const Collator&) = delete;
  Collator& operator=(const Collator&) = delete;

  // Writes the key of UTF-8 `text`. The key holds no zero byte. Nothing when it does not fit.
  std::optional<size_t> key(std::string_view text, std::span<char> into) const;

 private:
  void (*close_)(void*);
  void (*iterate_)(void*, const char*, int32_t);
  int32_t (*nextKeyPart_)(const void*, void*, uint32_t*, char*, int32_t, int*);
  void* handle_;
};

}  // namespace spillway::text
