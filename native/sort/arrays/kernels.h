// What one thread does to words of 32 or 64 bits, with the best instructions that are allowed.
//
// Another thread may write to the words meanwhile. That spoils the result, but a kernel still ends
// and stays within its bounds: it never relies on reading the same word twice.
#pragma once

#include <span>
#include <utility>

#include "sort/arrays/order.h"

namespace spillway::sort::arrays {

// How often `count` words may be split before heapsort takes over.
int depthFor(size_t count);

// Lowers that for the whole process, so that tests reach heapsort.
void limitDepth(int most);

// Words that are still to be sorted, and what is known of their keys.
template <class Word>
struct Range {
  std::span<Word> words;
  Order<Word> order;
  Bounds<Word> keys;
  int depth;

  static Range of(std::span<Word> words, Order<Word> order) {
    return {words, order, {}, depthFor(words.size())};
  }

  bool settled() const { return words.size() < 2 || keys.least == keys.most; }

  // The first `count` words are below `pivot`.
  std::pair<Range, Range> split(size_t count, Word pivot) const {
    return {part(words.first(count), {keys.least, static_cast<Word>(pivot - 1)}),
            part(words.subspan(count), {pivot, keys.most})};
  }

  Range part(std::span<Word> some, Bounds<Word> theirKeys) const {
    Range range{some, order, theirKeys, depth - 1};
    range.order.simplifyFor(range.keys);
    return range;
  }
};

template <class Word>
class Kernels {
 public:
  virtual void sort(Range<Word> range) const = 0;

  // Moves the `count` least words to the front, and the most of those to the end of them.
  virtual void select(Range<Word> range, size_t count) const = 0;

  // Settles words that are in order already, or in the opposite one. Gives up early on others.
  virtual bool sortIfMonotonic(std::span<Word> words, Order<Word> order) const = 0;

  // A key to split an unsettled range at, above its least bound. Where all its keys turn out to be
  // equal, the range is settled instead.
  virtual Word choosePivot(Range<Word>& range) const = 0;

  // Moves the words whose key is below `pivot` to the front, and counts them.
  virtual size_t partition(std::span<Word> words, Word pivot, Order<Word> order) const = 0;

  // Copies those words instead. `to` has room for all of `words`.
  virtual size_t copyBelow(std::span<const Word> words, Word* to, Word pivot,
                           Order<Word> order) const = 0;

  virtual Bounds<Word> keyBounds(std::span<const Word> words, Order<Word> order) const = 0;

 protected:
  ~Kernels() = default;
};

template <class Word>
const Kernels<Word>& kernels();

// A whole sort on this thread and its stack.
template <class Word>
void sortHere(std::span<Word> words, Order<Word> order = {}) {
  const Kernels<Word>& kernel = kernels<Word>();
  if (!kernel.sortIfMonotonic(words, order)) kernel.sort(Range<Word>::of(words, order));
}

}  // namespace spillway::sort::arrays
