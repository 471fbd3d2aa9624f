// Elements of 32 and 64 bits: quicksort and quickselect, on as many threads as pay.
#pragma once

#include "sort/arrays/order.h"
#include "sort/arrays/workers.h"

namespace spillway::sort::arrays {

template <class Word>
void sortWide(std::span<Word> words, Order<Word> order, const Workers& workers);

// Fills `output` with the least of `words`, in no order.
template <class Word>
void selectWide(std::span<const Word> words, std::span<Word> output, Order<Word> order,
                const Workers& workers);

}  // namespace spillway::sort::arrays
