// A range of addresses whose pages can be given back while the range itself stays valid.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "os/file.h"

namespace spillway::os {

enum class PageType { kNormal, kTransparentHuge, kHuge, kFile };

size_t hugePageSize();

// Readable and writable, zeroed unless from a file, and not inherited by a forked child.
// Sizes are rounded up to whole pages. The factories give nothing when the OS refuses.
class Mapping {
 public:
  static std::optional<Mapping> normal(size_t bytes, size_t alignment);

  // From the pool that the administrator has reserved. Every page is present on return, so that
  // none can be refused later, with SIGBUS.
  static std::optional<Mapping> huge(size_t bytes, size_t alignment);

  // Nothing unless the first page really turns out huge.
  static std::optional<Mapping> transparentHuge(size_t bytes, size_t alignment);

  // `offset` is a multiple of pageSize(). Unless `shared`, writes stay in this process.
  static std::optional<Mapping> ofFile(const File& file, uint64_t offset, size_t bytes,
                                       bool shared);

  Mapping(Mapping&& other) noexcept;
  Mapping& operator=(Mapping&&) = delete;
  ~Mapping();

  char* data() const { return data_; }
  size_t size() const { return size_; }
  PageType type() const { return type_; }

  // Gives the pages back, and writes to the range reach no file any more. It then reads as zeros,
  // except on Windows, where it may keep what it held.
  void empty() const;

  // The same for some whole pages of a normal mapping, which may then hold anything.
  void giveBack(size_t offset, size_t bytes) const;

  // Moves up to `bytes` from the start to `other`, which is still all zeros, without copying. Only
  // where that is possible and worth it. Leaves zeros here, and returns how many it moved.
  size_t moveTo(const Mapping& other, size_t bytes) const;

 private:
  Mapping(char* data, size_t size, PageType type) : data_(data), size_(size), type_(type) {}
  static std::optional<Mapping> anonymous(size_t bytes, size_t page, size_t alignment,
                                          PageType type);

  char* data_;
  size_t size_;
  PageType type_;
};

}  // namespace spillway::os
