// Charged room for an operation's own use. The contents start out unspecified.
#pragma once

#include <span>

#include "memory/allocator.h"
#include "memory/buffer.h"

namespace spillway::sort::arrays {

// Touching fresh pages costs more than sorting what they hold. So small room comes from the heap,
// which has used its pages before, and large room asks for huge ones.
template <class T>
class Scratch {
 public:
  Scratch(memory::Account& account, size_t count) : heap_(account), pages_(account) {
    if (count * sizeof(T) <= kMostOnHeap) {
      words_ = {heap_.allocate(count), count};
    } else {
      pages_.resize(count * sizeof(T));
      pages_.preferHugePages();
      words_ = {reinterpret_cast<T*>(pages_.data()), count};
    }
  }

  ~Scratch() {
    if (!pages_.data()) heap_.deallocate(words_.data(), words_.size());
  }

  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::span<T> span() const { return words_; }

 private:
  static constexpr size_t kMostOnHeap = 4 << 20;

  memory::Allocator<T> heap_;
  memory::Buffer pages_;
  std::span<T> words_;
};

}  // namespace spillway::sort::arrays
