// Elements of 8 and 16 bits: counted where there are many, and else widened for the 32-bit kernels.
// Both functions fill `output`, which may be `words` itself, with the start of the order.
#pragma once

#include "sort/arrays/arrays.h"
#include "sort/arrays/kernels.h"
#include "sort/arrays/scratch.h"

namespace spillway::sort::arrays {

// `keys` has room for all of `words`.
template <class Word>
void sortWidened(std::span<const Word> words, std::span<Word> output, Order<Word> order,
                 int32_t* keys) {
  const std::span<int32_t> all(keys, words.size());
  std::ranges::transform(words, keys, [order](Word word) { return order.key(word); });
  sortHere(all);
  std::ranges::transform(all.first(output.size()), output.begin(),
                         [order](int32_t key) { return order.value(static_cast<Word>(key)); });
}

template <class Word>
void sortNarrow(std::span<const Word> words, std::span<Word> output, Order<Word> order,
                const Workers& workers) {
  constexpr size_t kValues = size_t{1} << 8 * sizeof(Word);
  if (words.size() < 2 * kValues) {
    const Scratch<int32_t> keys(workers.account, words.size());
    return sortWidened(words, output, order, keys.span().data());
  }

  // Neighbours are counted in different tables, so that equal ones do not wait for each other.
  constexpr size_t kTables = sizeof(Word) == 1 ? 4 : 1;
  const Workers team = workers.forCount(words.size() / 8);
  const Scratch<size_t> scratch(team.account, team.threads * kTables * kValues);
  const std::span<size_t> counts = scratch.span();
  const auto slotOf = [](Word word) { return static_cast<std::make_unsigned_t<Word>>(word); };
  std::ranges::fill(counts, 0);
  team.forEachPiece(words, [&](std::span<const Word> piece, size_t thread) {
    size_t* const own = team.sliceOf(counts, thread).data();
    size_t i = 0;
    for (; i + kTables <= piece.size(); i += kTables) {
      for (size_t table = 0; table < kTables; table++) {
        own[table * kValues + slotOf(piece[i + table])]++;
      }
    }
    for (; i < piece.size(); i++) own[slotOf(piece[i])]++;
  });

  // Nothing may fail from here on, or values would be lost.
  for (int key = Order<Word>::kLeast; key <= Order<Word>::kMost && !output.empty(); key++) {
    const Word value = order.value(static_cast<Word>(key));
    size_t count = 0;
    for (size_t at = slotOf(value); at < counts.size(); at += kValues) count += counts[at];
    count = std::min(count, output.size());
    std::fill_n(output.data(), count, value);
    output = output.subspan(count);
  }
}

}  // namespace spillway::sort::arrays
