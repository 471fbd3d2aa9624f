// Pages for the Buffers of one budget, used again and again. The first touch of a page costs more
// than most of what a query then does with it, and a huge page needs one touch for 512.
#pragma once

#include <list>
#include <mutex>
#include <vector>

#include "memory/ledger.h"
#include "os/mapping.h"

namespace spillway::memory {

// Free pages stay in memory up to a sixteenth of the budget, and only while it has room for them.
// They are reported as overhead. Thread-safe.
class PageCache {
 public:
  // Serves `account` and its parts, whose Buffers it has to outlive.
  explicit PageCache(Account& account);
  ~PageCache();
  PageCache(const PageCache&) = delete;
  PageCache& operator=(const PageCache&) = delete;

  // The one that serves an account, if any.
  static PageCache* of(const Account& account);

  // As their namesakes in os/pages.h, but the pages are not zeroed.
  void* map(size_t bytes);
  void* remap(void* address, size_t bytes, size_t newBytes);
  void unmap(void* address, size_t bytes) noexcept;

 private:
  // A bit for each page.
  class Bits {
   public:
    explicit Bits(size_t count) : words_((count + 63) / 64) {}

    // The first page in [from, end) whose bit is `value`, or `end`.
    size_t find(bool value, size_t from, size_t end) const;
    // Returns how many changed.
    size_t set(bool value, size_t from, size_t end);

   private:
    std::vector<uint64_t> words_;
  };

  struct Region {
    Region(os::Mapping mapped, size_t pages)
        : mapping(std::move(mapped)), pages(pages), longestFree(pages), used(pages), spare(pages) {}

    os::Mapping mapping;
    const size_t pages;
    size_t longestFree;  // At the most.
    bool huge = false;
    Bits used;
    Bits spare;  // Free, and maybe in memory.
  };

  void* take(size_t pages);
  void claim(Region& region, size_t from, size_t end);
  void release(Region& region, size_t from, size_t end);
  Region& regionOf(const void* address);
  void trim() noexcept;
  void trim(Region& region, size_t unit, size_t wanted);

  Account& account_;
  const size_t page_;
  const size_t largest_;  // Larger buffers have mappings of their own.
  const bool huge_;
  std::mutex mutex_;
  std::list<Region> regions_;
  size_t spare_ = 0;  // In pages.
  size_t reported_ = 0;
};

}  // namespace spillway::memory
