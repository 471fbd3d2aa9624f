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

  void release() {
    chunks_.clear();
    at_ = {};
    bytes_ = 0;
  }

 private:
  void advance(size_t size) {
    const size_t next = at_.chunk + (at_.used > 0);
    if (next == chunks_.size()) chunks_.emplace_back(account_);
    if (Buffer& chunk = chunks_[next]; chunk.size() < std::max<size_t>(size, 1)) {
      bytes_ -= chunk.size();
      chunk.release();
      chunk.resize(std::max(size, std::clamp<size_t>(bytes_, 2 << 10, 128 << 10)));
      bytes_ += chunk.size();
    }
    at_ = {next, 0, at_.before + (next > at_.chunk ? chunks_[at_.chunk].size() : 0)};
  }

  Account& account_;
  Vector<Buffer> chunks_;
  Mark at_;
  size_t bytes_ = 0;
};

}  // namespace spillway::memory
