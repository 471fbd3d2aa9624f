// Each thread keeps the best words of its slice so far. The worst of those bars most of the rest
// at the speed of reading, and quickselect makes room again when too many have got past.
#include "sort/arrays/kernels.h"
#include "sort/arrays/scratch.h"
#include "sort/arrays/wide.h"

namespace spillway::sort::arrays {
namespace {

constexpr size_t kLeastSpare = 1024;
constexpr size_t kMostStep = 1 << 16;

// Leaves the least `count` of `words` at the front of `room`.
template <class Word>
void keepLeast(std::span<const Word> words, size_t count, std::span<Word> room, Order<Word> order,
               const os::Cancellation& cancellation) {
  const Kernels<Word>& kernel = kernels<Word>();
  size_t held = std::min(words.size(), room.size());
  std::copy_n(words.data(), held, room.data());
  words = words.subspan(held);
  for (;;) {
    kernel.select(Range<Word>::of(room.first(held), order), count);
    if (words.empty()) return;
    const Word bar = order.key(room[count - 1]);
    for (held = count; !words.empty() && held < (count + room.size()) / 2;) {
      cancellation.check();
      const size_t step = std::min({words.size(), room.size() - held, kMostStep});
      held += kernel.copyBelow(words.first(step), room.data() + held, bar, order);
      words = words.subspan(step);
    }
  }
}

}  // namespace

template <class Word>
void selectWide(std::span<const Word> words, std::span<Word> output, Order<Word> order,
                const Workers& workers) {
  const size_t count = output.size();
  if (count == words.size()) return void(std::ranges::copy(words, output.begin()));
  const size_t roomEach = std::min(words.size(), count + std::max(count, kLeastSpare));
  const Workers team = workers.forCount(words.size() / 4).atMost(words.size() / roomEach / 2);
  const Scratch<Word> scratch(team.account, team.threads * roomEach);
  const std::span<Word> room = scratch.span();
  team.run([&](size_t thread) {
    keepLeast(team.sliceOf(words, thread), count, team.sliceOf(room, thread), order,
              team.cancellation);
  });
  if (team.threads > 1) {
    for (size_t thread = 1; thread < team.threads; thread++) {
      std::ranges::copy(room.subspan(thread * roomEach, count), &room[thread * count]);
    }
    kernels<Word>().select(Range<Word>::of(room.first(team.threads * count), order), count);
  }
  std::copy_n(room.data(), count, output.data());
}

template void selectWide(std::span<const int32_t>, std::span<int32_t>, Order<int32_t>,
                         const Workers&);
template void selectWide(std::span<const int64_t>, std::span<int64_t>, Order<int64_t>,
                         const Workers&);

}  // namespace spillway::sort::arrays
