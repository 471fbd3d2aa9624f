#include "sort/arrays/kernels/quicksort.h"

namespace spillway::sort::arrays {
namespace {

template <class Lane>
struct Scalar {
  using Word = Lane;
  using Vector = Word;
  using Bits = std::make_unsigned_t<Word>;
  static constexpr size_t kLanes = 1;
  static constexpr size_t kRows = 32;

  static unsigned below(Word a, Word b) { return a < b; }

  static Word loadFirst(const Word* from, size_t count, Word rest) {
    const Word* const places[] = {&rest, from};
    return *places[count];
  }

  static void split(Word word, unsigned, Word* left, Word* right) { *left = right[-1] = word; }
};

}  // namespace

template <class Word>
const Kernels<Word>& portableKernels() {
  static constexpr Quicksort<Scalar<Word>> kKernels;
  return kKernels;
}

template const Kernels<int32_t>& portableKernels();
template const Kernels<int64_t>& portableKernels();

}  // namespace spillway::sort::arrays
