// Deals words to the two ends of a gap, by whether their key is below a pivot.
#pragma once

#include "sort/arrays/kernels/lanes.h"

namespace spillway::sort::arrays {

// `kPlain` promises an order that isPlain().
template <class Isa, bool kPlain = false>
class Partition {
  using L = Lanes<Isa>;
  using Word = typename L::Word;
  using Vector = typename L::Vector;
  static constexpr size_t kLanes = L::kLanes;

 public:
  Partition(Word pivot, Order<Word> order) : codec_(order), pivot_(L::broadcast(pivot)) {}

  // Each of these returns how many words are below the pivot.

  // `to` is another place, as long as `words`, which fill at least two vectors.
  size_t across(std::span<const Word> words, Word* to) const {
    Word* left = to;
    Word* right = to + words.size();
    const size_t odd = words.size() % kLanes;
    if constexpr (kLanes > 1) {
      // The lanes that belong to the vector before count as high, and land in the gap.
      const Vector last = L::load(words.data() + words.size() - kLanes);
      deal(last, below(last) & (~0u << (kLanes - odd)), left, right);
      right += kLanes - odd;
    }
    for (size_t i = 0; i < words.size() - odd; i += kLanes) {
      const Vector vector = L::load(words.data() + i);
      deal(vector, below(vector), left, right);
    }
    return left - to;
  }

  size_t inPlace(std::span<Word> words) const {
    if (words.size() < 2 * kBlock) return inPlaceByWord(words);
    // A block from each end is put aside. That leaves room to write the next one, if it is read
    // from the end that has less.
    Word aside[3 * kBlock];
    Word* left = words.data();
    Word* right = left + words.size();
    const Word* unread = left + kBlock;
    const Word* unreadEnd = right - kBlock;
    std::copy_n(left, kBlock, aside);
    std::copy_n(unreadEnd, kBlock, aside + kBlock);
    while (static_cast<size_t>(unreadEnd - unread) >= kBlock) {
      const Word* block;
      if (static_cast<size_t>(unread - left) <= kBlock) {
        block = std::exchange(unread, unread + kBlock);
        prefetch(block + kAhead);
      } else {
        block = unreadEnd -= kBlock;
        prefetch(block - kAhead);
      }
      Vector vectors[kUnroll];
#pragma GCC unroll 16
      for (size_t i = 0; i < kUnroll; i++) vectors[i] = L::load(block + i * kLanes);
#pragma GCC unroll 16
      for (const Vector vector : vectors) deal(vector, below(vector), left, right);
    }
    const Word* const asideEnd = std::copy(unread, unreadEnd, aside + 2 * kBlock);
    return (left - words.data()) + across({aside, asideEnd}, left);
  }

  // Drops the others. `to` has room for all of `words`.
  size_t copyBelow(std::span<const Word> words, Word* to) const {
    Word dropped[kLanes];
    size_t count = 0;
    size_t i = 0;
    for (; i + kLanes <= words.size(); i += kLanes) {
      const Vector vector = L::load(words.data() + i);
      const unsigned bits = below(vector);
      if (!bits) continue;
      L::split(vector, bits, to + count, dropped + kLanes);
      count += countOf(bits);
    }
    for (; i < words.size(); i++) count += isBelow(to[count] = words[i]);
    return count;
  }

 private:
  static constexpr size_t kUnroll = 8;
  static constexpr size_t kBlock = kUnroll * kLanes;
  static constexpr size_t kAhead = 4096 / sizeof(Word);

  static void prefetch(const Word* block) {
#pragma GCC unroll 16
    for (size_t i = 0; i < kBlock; i += 64 / sizeof(Word)) __builtin_prefetch(block + i);
  }

  static size_t countOf(unsigned bits) { return kLanes > 1 ? __builtin_popcountll(bits) : bits; }

  static void deal(Vector vector, unsigned bits, Word*& left, Word*& right) {
    L::split(vector, bits, left, right);
    const size_t count = countOf(bits);
    left += count;
    right -= kLanes - count;
  }

  unsigned below(Vector values) const {
    return L::below(kPlain ? codec_.plainKey(values) : codec_.key(values), pivot_);
  }
  bool isBelow(Word word) const { return below(L::broadcast(word)) & 1; }

  size_t inPlaceByWord(std::span<Word> words) const {
    size_t count = 0;
    for (Word& word : words) {
      std::swap(word, words[count]);
      count += isBelow(words[count]);
    }
    return count;
  }

  const typename L::Codec codec_;
  const Vector pivot_;
};

}  // namespace spillway::sort::arrays
