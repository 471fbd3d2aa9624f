// Threads share a stack of ranges. While there are fewer ranges than threads, several threads
// partition one range together.
#include <optional>

#include "memory/allocator.h"
#include "sort/arrays/kernels.h"
#include "sort/arrays/wide.h"

namespace spillway::sort::arrays {
namespace {

// What a thread sorts without looking for cancellation or for idle threads.
constexpr size_t kGrain = 1 << 15;

// Stretches of an array, walked as if they were one.
template <class Word>
class Stretches {
 public:
  explicit Stretches(memory::Account& account) : stretches_(account) {}

  void add(Word* start, Word* end) {
    if (start >= end) return;
    stretches_.emplace_back(start, end);
    size_ += end - start;
  }

  size_t size() const { return size_; }

  // From `at` to the end of its stretch.
  std::span<Word> from(size_t at) const {
    auto stretch = stretches_.begin();
    while (at >= stretch->size()) at -= stretch++->size();
    return stretch->subspan(at);
  }

 private:
  memory::Vector<std::span<Word>> stretches_;
  size_t size_ = 0;
};

template <class Word>
class SharedSort {
 public:
  SharedSort(std::span<Word> words, Order<Word> order, const Workers& workers)
      : workers_(workers),
        total_(words.size()),
        waiting_({Range<Word>::of(words, order)}, workers.account) {}

  void run() {
    workers_.run([&](size_t) {
      while (const auto range = take()) {
        sort(*range);
        std::lock_guard lock(mutex_);
        if (--unfinished_ == 0) changed_.notify_all();
      }
    });
  }

 private:
  std::optional<Range<Word>> take() {
    std::unique_lock lock(mutex_);
    workers_.cancellation.wait(changed_, lock, [&] { return !waiting_.empty() || !unfinished_; });
    workers_.cancellation.check();
    if (waiting_.empty()) return std::nullopt;
    const Range<Word> range = waiting_.back();
    waiting_.pop_back();
    return range;
  }

  void offer(Range<Word> range) {
    if (range.settled()) return;
    std::lock_guard lock(mutex_);
    waiting_.push_back(range);
    unfinished_++;
    changed_.notify_one();
  }

  void sort(Range<Word> range) {
    while (range.words.size() > kGrain && range.depth > 0 && !range.settled()) {
      workers_.cancellation.check();
      const Word pivot = kernels_.choosePivot(range);
      if (range.settled()) return;
      const auto [low, high] = range.split(partition(range.words, pivot, range.order), pivot);
      offer(high);
      range = low;
    }
    kernels_.sort(range);
  }

  // Each thread partitions a slice, and then they swap what lies on the wrong side of the whole.
  size_t partition(std::span<Word> words, Word pivot, Order<Word> order) const {
    const Workers team = workers_.forPart(words.size(), total_).atMost(words.size() >> 19);
    if (team.threads == 1) return kernels_.partition(words, pivot, order);
    memory::Vector<size_t> counts(team.threads, team.account);
    team.run([&](size_t thread) {
      counts[thread] = kernels_.partition(team.sliceOf(words, thread), pivot, order);
    });
    Word* border = words.data();
    for (const size_t count : counts) border += count;

    Stretches<Word> high(team.account);
    Stretches<Word> low(team.account);
    for (size_t thread = 0; thread < team.threads; thread++) {
      const std::span<Word> slice = team.sliceOf(words, thread);
      Word* const middle = slice.data() + counts[thread];
      high.add(middle, std::min(slice.data() + slice.size(), border));
      low.add(std::max(slice.data(), border), middle);
    }
    team.run([&](size_t thread) {
      const size_t end = high.size() * (thread + 1) / team.threads;
      for (size_t at = high.size() * thread / team.threads; at < end;) {
        const std::span<Word> a = high.from(at);
        const std::span<Word> b = low.from(at);
        const size_t count = std::min({a.size(), b.size(), end - at});
        std::swap_ranges(a.data(), a.data() + count, b.data());
        at += count;
      }
    });
    return border - words.data();
  }

  const Kernels<Word>& kernels_ = kernels<Word>();
  const Workers workers_;
  const size_t total_;

  std::mutex mutex_;
  std::condition_variable changed_;
  memory::Vector<Range<Word>> waiting_;
  size_t unfinished_ = 1;
};

}  // namespace

template <class Word>
void sortWide(std::span<Word> words, Order<Word> order, const Workers& workers) {
  if (words.size() <= kGrain) return sortHere(words, order);
  if (kernels<Word>().sortIfMonotonic(words, order)) return;
  SharedSort<Word>(words, order, workers.forCount(words.size())).run();
}

template void sortWide(std::span<int32_t>, Order<int32_t>, const Workers&);
template void sortWide(std::span<int64_t>, Order<int64_t>, const Workers&);

}  // namespace spillway::sort::arrays
