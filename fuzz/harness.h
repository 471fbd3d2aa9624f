// What the libFuzzer harnesses share.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>

#include "memory/buffer.h"

namespace spillway::fuzz {

// Each harness defines it.
void run(std::string_view input);

inline memory::Account& account() {
  static memory::Account instance(memory::keyNamed("fuzz"), 0);
  return instance;
}

inline void check(bool holds, const char* rule) {
  if (holds) return;
  std::fprintf(stderr, "Broken: %s\n", rule);
  std::abort();
}

// The first bytes of an input are choices.
inline unsigned takeByte(std::string_view& input) {
  if (input.empty()) return 0;
  const auto byte = static_cast<unsigned char>(input[0]);
  input.remove_prefix(1);
  return byte;
}

inline std::string_view takeLine(std::string_view& input) {
  const std::string_view line = input.substr(0, input.find('\n'));
  input.remove_prefix(std::min(line.size() + 1, input.size()));
  return line;
}

// A copy with a Buffer's slack and no more. Nothing may depend on `filler`, which the slack holds.
class Padded {
 public:
  Padded(std::string_view text, char filler) : buffer_(account(), text.size() + 1) {
    std::fill_n(buffer_.data(), buffer_.size() + memory::Buffer::kSlack, filler);
    text.copy(buffer_.data() + 1, text.size());
  }

  std::string_view text() const { return {buffer_.data() + 1, buffer_.size() - 1}; }

 private:
  memory::Buffer buffer_;
};

}  // namespace spillway::fuzz

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  using namespace spillway;
  fuzz::run({data, size});
  fuzz::check(memory::report(fuzz::account().key()).usage.bytes.current() == 0,
              "nothing stays charged");
  return 0;
}
