// Bump allocation from growing chunks, all given up at once. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>

#include "memory/allocator.h"
#include "memory/buffer.h"

namespace spillway::memory {

// What it returns is aligned to 16 bytes, not zeroed, and has a Buffer's slack after it for
// reading.
class Arena {
 public:
  struct Mark {
    size_t chunk = 0;
    size_t used = 0;
    size_t before = 0;  // The size of the earlier chunks.
  };

  explicit Arena(Account& account) : account_(account), chunks_(account) {}

  Account& account() const { return account_; }

  size_t bytesInUse() const { return at_.before + at_.used; }

  template <class T = char>
  T* allocate(size_t count) {
    const size_t size = (count * sizeof(T) + 15) & ~size_t{15};
    if (at_.chunk >= chunks_.size() || size > chunks_[at_.chunk].size() - at_.used) advance(size);
    char* start = chunks_[at_.chunk].data() + at_.used;
    at_.used += size;
    return reinterpret_cast<T*>(start);
  }

  template <class T>
  T* filled(size_t count, T value) {
    T* values = allocate<T>(count);
    std::fill_n(values, count, value);
    return values;
  }

  std::string_view copy(std::string_view text) {
    char* start = allocate(text.size());
    return {start, text.copy(start, text.size())};
  }

  // Rewinding keeps the chunks for reuse.
  Mark mark() const { return at_; }
  void rewind(Mark mark) { at_ = mark; }
  void reset() { at_ = {}; }

 private:
  static constexpr size_t kUsualBytes = 128 << 10;

  void advance(size_t size) {
    const size_t next = at_.chunk + (at_.used > 0);
    if (next == chunks_.size()) chunks_.emplace_back(account_);
    if (Buffer& chunk = chunks_[next]; chunk.size() < std::max<size_t>(size, 1)) {
      // Otherwise every chunk would in time grow to the largest request.
      for (size_t i = next; i < chunks_.size(); i++) {
        if (i == next || (size > kUsualBytes && chunks_[i].size() > kUsualBytes))
          chunks_[i].release();
      }
      chunk.resize(std::max(size, std::clamp<size_t>(bytesInUse(), 2 << 10, kUsualBytes)));
    }
    at_ = {next, 0, at_.before + (next > at_.chunk ? chunks_[at_.chunk].size() : 0)};
  }

  Account& account_;
  Vector<Buffer> chunks_;
  Mark at_;
};

}  // namespace spillway::memory
