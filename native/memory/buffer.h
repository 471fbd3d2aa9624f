// Bytes that are charged to an account for as long as they are held.
#pragma once

#include <cstddef>
#include <span>

#include "memory/ledger.h"

namespace spillway::memory {

// Large buffers have pages of their own, which go back to the OS on release. The contents start
// out unspecified. Not thread-safe.
class Buffer {
 public:
  // This many bytes after the end may be read and written, so that loops can work in whole words
  // and vectors.
  static constexpr size_t kSlack = 64;

  explicit Buffer(Account& account, size_t size = 0) : account_(&account) { resize(size); }
  Buffer(Buffer&& other) noexcept;
  Buffer& operator=(Buffer&& other) noexcept;
  ~Buffer() { release(); }

  char* data() const { return data_; }
  size_t size() const { return size_; }
  std::span<char> span() const { return {data_, size_}; }

  // Keeps the contents, though they may move. Nothing changes when it fails.
  void resize(size_t size);

  // The same, but false when a limit refuses it.
  [[nodiscard]] bool tryResize(size_t size);

  void ensure(size_t size) {
    if (size > size_) resize(size);
  }

  // For a large buffer that is used many times over, in no order. Huge pages are dearer to touch
  // first, and save most misses of the TLB.
  void preferHugePages() const;

  void release() noexcept;

  // What a buffer of `size` bytes is charged.
  static size_t footprint(size_t size);

 private:
  Account* account_;
  char* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace spillway::memory
