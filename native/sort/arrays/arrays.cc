#include "sort/arrays/arrays.h"

#include "sort/arrays/kernels.h"
#include "sort/arrays/narrow.h"
#include "sort/arrays/wide.h"

namespace spillway::sort::arrays {

void sort(const Column& column, const Workers& workers) { topK(column, column.bytes, workers); }

void sortShort(const Column& column) {
  withWord(column.width, [&]<class Word>(Word) {
    const std::span<Word> words = viewAs<Word>(column.bytes);
    if constexpr (sizeof(Word) < 4) {
      int32_t keys[kShortLength];
      sortWidened<Word>(words, words, column.order<Word>(), keys);
    } else {
      sortHere(words, column.order<Word>());
    }
  });
}

void topK(const Column& column, std::span<char> output, const Workers& workers) {
  if (output.empty()) return;
  withWord(column.width, [&]<class Word>(Word) {
    const std::span<const Word> words = viewAs<Word>(column.bytes);
    const std::span<Word> least = viewAs<Word>(output);
    const Order<Word> order = column.order<Word>();
    if constexpr (sizeof(Word) < 4) {
      sortNarrow(words, least, order, workers);
    } else {
      if (least.data() != words.data()) selectWide(words, least, order, workers);
      sortWide(least, order, workers);
    }
  });
}

}  // namespace spillway::sort::arrays
