// A row's key is a string of bits: for each column, how far its key lies above the least one. Each
// word holds as many of those bits as fit above the row's index, so a sort of plain words is
// stable. Rows that tie go on to the next bits.
#include <bit>
#include <numeric>

#include "memory/allocator.h"
#include "sort/arrays/arrays.h"
#include "sort/arrays/kernels.h"
#include "sort/arrays/scratch.h"
#include "sort/arrays/wide.h"

namespace spillway::sort::arrays {
namespace {

// A column's place in the string of bits.
struct Field {
  const Column* column;
  Bounds<int64_t> keys;
  size_t start;
  size_t end;
};

template <class Element>
Bounds<int64_t> boundsOf(const Column& column, const Workers& workers) {
  const Order<Element> order = column.order<Element>();
  Bounds<Element> bounds;
  if constexpr (sizeof(Element) >= 4) {
    const std::span<const Element> elements = viewAs<Element>(column.bytes);
    std::swap(bounds.least, bounds.most);
    std::mutex mutex;
    workers.run([&](size_t thread) {
      const auto own = kernels<Element>().keyBounds(workers.sliceOf(elements, thread), order);
      std::lock_guard lock(mutex);
      bounds = {std::min(bounds.least, own.least), std::max(bounds.most, own.most)};
    });
  }
  const auto [least, most] = order.distinctKeys();
  return {std::clamp(bounds.least, least, most), std::clamp(bounds.most, least, most)};
}

constexpr uint64_t lowBits(size_t count) { return (uint64_t{1} << count) - 1; }

// `Word` has no sign here.
template <class Word>
class RowSorter {
 public:
  RowSorter(std::span<const Field> fields, size_t indexBits)
      : fields_(fields), indexBits_(indexBits), room_(8 * sizeof(Word) - indexBits) {}

  // `words` may be `indexes` itself.
  void sort(std::span<Word> words, std::span<uint32_t> indexes, const Workers& workers) const {
    sortFrom(0, words, workers);
    const Word mask = lowBits(indexBits_);
    workers.forEachPiece(words, [&](std::span<Word> piece, size_t) {
      std::ranges::transform(piece, &indexes[piece.data() - words.data()],
                             [mask](Word word) { return static_cast<uint32_t>(word & mask); });
    });
  }

 private:
  using Signed = std::make_signed_t<Word>;

  // The rows tie before `bit`.
  void sortFrom(size_t bit, std::span<Word> words, const Workers& workers) const {
    workers.forEachPiece(words, [&](std::span<Word> piece, size_t) {
      if (bit == 0) std::iota(piece.begin(), piece.end(), piece.data() - words.data());
      loadBits(bit, piece);
    });
    sortWide<Signed>({reinterpret_cast<Signed*>(words.data()), words.size()},
                     Order<Signed>::of(Family::kUnsigned, false), workers);
    if (bit + room_ < fields_.back().end) sortTies(bit + room_, words, workers);
  }

  void loadBits(size_t bit, std::span<Word> words) const {
    Word kept = lowBits(indexBits_);
    for (const Field& field : fields_) {
      const size_t start = std::max(field.start, bit);
      const size_t end = std::min(field.end, bit + room_);
      if (start >= end) continue;
      withWord(field.column->width, [&]<class Element>(Element) {
        const Element* const elements = viewAs<Element>(field.column->bytes).data();
        const Order<Element> order = field.column->order<Element>();
        const auto [least, most] = field.keys;
        const uint64_t wanted = lowBits(end - start);
        const size_t down = field.end - end;
        const size_t up = 8 * sizeof(Word) - (end - bit);
        const Word index = lowBits(indexBits_);
        const Word others = std::exchange(kept, ~Word{0});
        for (Word& word : words) {
          const int64_t key = std::clamp<int64_t>(order.key(elements[word & index]), least, most);
          const uint64_t distance = static_cast<uint64_t>(key) - static_cast<uint64_t>(least);
          word = (word & others) | static_cast<Word>((distance >> down & wanted) << up);
        }
      });
    }
  }

  void sortTies(size_t bit, std::span<Word> words, const Workers& workers) const {
    if (workers.threads == 1) return sortTiesIn(bit, words, words.size(), workers);
    // Cut between ties, and before any thread changes a word.
    memory::Vector<Word*> cuts(1, words.data(), workers.account);
    for (size_t thread = 0; thread < workers.threads; thread++) {
      const Word last = workers.sliceOf(words, thread).back() | lowBits(indexBits_);
      cuts.push_back(std::upper_bound(cuts.back(), words.data() + words.size(), last));
    }
    workers.run([&](size_t thread) {
      sortTiesIn(bit, {cuts[thread], cuts[thread + 1]}, words.size(), workers);
    });
  }

  void sortTiesIn(size_t bit, std::span<Word> words, size_t whole, const Workers& workers) const {
    const Word mask = lowBits(indexBits_);
    const auto tie = [mask](Word a, Word b) { return (a ^ b) <= mask; };
    for (auto start = words.begin();;) {
      start = std::adjacent_find(start, words.end(), tie);
      if (start == words.end()) return;
      const auto end =
          std::find_if(start, words.end(), [&](Word word) { return !tie(word, *start); });
      sortFrom(bit, {start, end}, workers.forPart(end - start, whole));
      start = end;
    }
  }

  const std::span<const Field> fields_;
  const size_t indexBits_;
  const size_t room_;
};

}  // namespace

void argsort(std::span<const Column> columns, std::span<uint32_t> indexes, const Workers& workers) {
  if (indexes.size() < 2) return void(std::ranges::fill(indexes, 0));
  const Workers team = workers.forCount(indexes.size());
  memory::Vector<Field> fields(team.account);
  size_t keyBits = 0;
  for (const Column& column : columns) {
    const Bounds<int64_t> keys = withWord(
        column.width, [&]<class Element>(Element) { return boundsOf<Element>(column, team); });
    const size_t start = keyBits;
    keyBits += std::bit_width(static_cast<uint64_t>(keys.most) - static_cast<uint64_t>(keys.least));
    fields.push_back({&column, keys, start, keyBits});
  }
  const size_t indexBits = std::bit_width(indexes.size() - 1);
  if (keyBits + indexBits <= 32) {
    return RowSorter<uint32_t>(fields, indexBits).sort(indexes, indexes, team);
  }
  const Scratch<uint64_t> words(team.account, indexes.size());
  RowSorter<uint64_t>(fields, indexBits).sort(words.span(), indexes, team);
}

}  // namespace spillway::sort::arrays
