// The kernels, for any Isa. Quicksort splits large ranges in place, passes those that fit the
// nearest cache back and forth between the array and the stack, and ends in a sorting network.
#pragma once

#include "sort/arrays/kernels/network.h"
#include "sort/arrays/kernels/partition.h"
#include "sort/arrays/kernels/radix.h"

namespace spillway::sort::arrays {

template <class Isa>
class Quicksort final : public Kernels<typename Isa::Word> {
  using L = Lanes<Isa>;
  using Word = typename L::Word;
  using Vector = typename L::Vector;
  static constexpr size_t kLanes = L::kLanes;

 public:
  void sort(Range<Word> range) const override {
    alignas(64) Word spare[kSpareWords];
    sortLarge(range, spare);
  }

  void select(Range<Word> range, size_t count) const override {
    const Word* const last = range.words.data() + count - 1;
    while (range.words.size() > Network<Isa>::kCapacity && range.depth > 0 && !range.settled()) {
      const auto [low, high] = split(range);
      range = last < high.words.data() ? low : high;
    }
    sort(range);
  }

  bool sortIfMonotonic(std::span<Word> words, Order<Word> order) const override {
    if (words.size() < 2) return true;
    const bool falls = order.key(words.back()) < order.key(words.front());
    const size_t pairs = words.size() - 1;
    if (anyBelow(words.data() + !falls, words.data() + falls, pairs, order)) return false;
    if (falls) {
      for (size_t i = 0; i < words.size() / 2; i++) std::swap(words[i], words[pairs - i]);
    }
    return true;
  }

  Word choosePivot(Range<Word>& range) const override {
    const std::span<const Word> words = range.words;
    const Order<Word> order = range.order;
    if (words.size() < kWorthSampling) return within(range.keys, ninther(words, order));
    // One word from anywhere in each stretch, so that no period in the data is followed.
    Word sample[kSampleWords];
    const size_t stretch = words.size() / kSampleWords;
    const size_t reach = std::min<size_t>(stretch, UINT32_MAX);
    auto random = static_cast<uint32_t>(words.size());
    for (size_t i = 0; i < kSampleWords; i++) {
      random = random * 0x2c9277b5 + 0xac564b05;
      sample[i] = words[i * stretch + (uint64_t{random} * reach >> 32)];
    }
    Network<Isa>::sort(sample, sample, kSampleWords, order);
    const Word median = order.key(sample[kSampleWords / 2]);
    if (sample[0] == sample[kSampleWords - 1]) range.keys = keyBounds(words, order);
    const bool isLeast = sample[0] == sample[kSampleWords / 2] && median < range.keys.most;
    return within(range.keys, median + isLeast);
  }

  [[gnu::flatten]] size_t partition(std::span<Word> words, Word pivot,
                                    Order<Word> order) const override {
    if (order.isPlain()) return Partition<Isa, true>(pivot, order).inPlace(words);
    return Partition<Isa>(pivot, order).inPlace(words);
  }

  [[gnu::flatten]] size_t copyBelow(std::span<const Word> words, Word* to, Word pivot,
                                    Order<Word> order) const override {
    return Partition<Isa>(pivot, order).copyBelow(words, to);
  }

  Bounds<Word> keyBounds(std::span<const Word> words, Order<Word> order) const override {
    Bounds<Word> bounds{Order<Word>::kMost, Order<Word>::kLeast};
    for (const Word word : words) {
      const Word key = order.key(word);
      bounds.least = key < bounds.least ? key : bounds.least;
      bounds.most = key > bounds.most ? key : bounds.most;
    }
    return bounds;
  }

 private:
  static constexpr size_t kSpareWords = (16 << 10) / sizeof(Word);
  static constexpr size_t kSampleWords = std::min<size_t>(64, Network<Isa>::kCapacity);
  static constexpr size_t kWorthSampling = 2048;
  static constexpr size_t kWorthRadix = 128;

  // A pivot that leaves both sides with narrower bounds, so that equal keys soon settle.
  static Word within(Bounds<Word> keys, Word pivot) {
    return pivot >= keys.most ? keys.most
                              : std::max<Word>(pivot, keys.least + (keys.least < keys.most));
  }

  static Word median(Word a, Word b, Word c) {
    return std::max(std::min(a, b), std::min(std::max(a, b), c));
  }

  static Word ninther(std::span<const Word> words, Order<Word> order) {
    const size_t step = words.size() / 9;
    Word medians[3];
    for (size_t i = 0; i < 3; i++) {
      const Word* const at = words.data() + step / 2 + i * step;
      medians[i] = median(order.key(at[0]), order.key(at[3 * step]), order.key(at[6 * step]));
    }
    return median(medians[0], medians[1], medians[2]);
  }

  static bool anyBelow(const Word* a, const Word* b, size_t count, Order<Word> order) {
    const typename L::Codec codec(order);
    size_t i = 0;
    for (; i + kLanes <= count; i += kLanes) {
      if (L::below(codec.key(L::load(a + i)), codec.key(L::load(b + i)))) return true;
    }
    while (i < count && order.key(a[i]) >= order.key(b[i])) i++;
    return i < count;
  }

  [[gnu::cold]] static void heapsort(std::span<Word> words, Order<Word> order) {
    for (Word& word : words) word = order.key(word);
    std::make_heap(words.begin(), words.end());
    std::sort_heap(words.begin(), words.end());
    for (Word& word : words) word = order.value(word);
  }

  std::pair<Range<Word>, Range<Word>> split(Range<Word> range) const {
    const Word pivot = choosePivot(range);
    if (range.settled()) return {range, range.part(range.words.last(0), range.keys)};
    return range.split(partition(range.words, pivot, range.order), pivot);
  }

  void sortLarge(Range<Word> range, Word* spare) const {
    while (!range.settled()) {
      const Order<Word> order = range.order;
      if (range.depth <= 0) return heapsort(range.words, order);
      Word* const home = range.words.data();
      if (range.words.size() <= kSpareWords) {
        if constexpr (kLanes == 1) {
          const bool repays = range.words.size() >= kWorthRadix;
          if (repays && tryRadixSort<kSpareWords>(range.words, spare, order)) return;
        }
        return sortSmall(home, spare, home, range.words.size(), range.keys, range.depth, order);
      }
      const auto [low, high] = split(range);
      sortLarge(low, spare);
      range = high;
    }
  }

  // Sorts `from`, using `other` as well. The result goes to `home`, which is one of the two.
  static void sortSmall(Word* from, Word* other, Word* home, size_t count, Bounds<Word> keys,
                        int depth, const Order<Word>& order) {
    while (count > Network<Isa>::kCapacity) {
      if (keys.least == keys.most || depth-- <= 0) [[unlikely]] {
        if (from != home) std::copy_n(from, count, home);
        if (keys.least != keys.most) heapsort({home, count}, order);
        return;
      }
      const Word pivot = within(keys, ninther({from, count}, order));
      const size_t low = order.isPlain()
                             ? Partition<Isa, true>(pivot, order).across({from, count}, other)
                             : Partition<Isa>(pivot, order).across({from, count}, other);
      sortSmall(other, from, home, low, {keys.least, static_cast<Word>(pivot - 1)}, depth, order);
      from = std::exchange(other, from + low) + low;
      home += low;
      count -= low;
      keys.least = pivot;
    }
    if (count > 0) Network<Isa>::sort(from, home, count, order);
  }
};

}  // namespace spillway::sort::arrays
