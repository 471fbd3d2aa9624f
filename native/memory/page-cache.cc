#include "memory/page-cache.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>

#include "os/pages.h"

namespace spillway::memory {
namespace {

constexpr size_t kHugeBytes = 2 << 20;
constexpr size_t kMostSpareBytes = 128 << 20;
constexpr size_t kMostRegionBytes = 128 << 20;
// With a smaller budget, the unused rests of huge pages would be more than may be kept.
constexpr uint64_t kLeastForHugePages = 256 << 20;

struct Caches {
  std::mutex mutex;
  std::map<const Account*, PageCache*> byAccount;
};

// Never destroyed, since a job's threads may still run while the process exits.
Caches& caches() {
  static Caches& instance = *new Caches;
  return instance;
}

}  // namespace

size_t PageCache::Bits::find(bool value, size_t from, size_t end) const {
  for (size_t at = from; at < end; at += 64 - at % 64) {
    if (const uint64_t word = (value ? words_[at / 64] : ~words_[at / 64]) >> at % 64)
      return std::min<size_t>(at + std::countr_zero(word), end);
  }
  return end;
}

size_t PageCache::Bits::set(bool value, size_t from, size_t end) {
  size_t changed = 0;
  for (size_t at = from, count; at < end; at += count) {
    count = std::min(64 - at % 64, end - at);
    uint64_t& word = words_[at / 64];
    const uint64_t flips = (value ? ~word : word) & ~uint64_t{0} >> (64 - count) << at % 64;
    word ^= flips;
    changed += std::popcount(flips);
  }
  return changed;
}

PageCache::PageCache(Account& account)
    : account_(account),
      page_(os::pageSize()),
      largest_(std::min<uint64_t>(account.limit() / 16, kMostRegionBytes / 4)),
      huge_(account.limit() >= kLeastForHugePages) {
  std::lock_guard lock(caches().mutex);
  caches().byAccount[&account] = this;
}

PageCache::~PageCache() {
  account_.apply({0, 0, -static_cast<int64_t>(reported_ * page_)});
  std::lock_guard lock(caches().mutex);
  caches().byAccount.erase(&account_);
}

PageCache* PageCache::of(const Account& account) {
  std::lock_guard lock(caches().mutex);
  for (const Account* at = &account; at; at = at->whole()) {
    if (const auto found = caches().byAccount.find(at); found != caches().byAccount.end())
      return found->second;
  }
  return nullptr;
}

void* PageCache::map(size_t bytes) {
  std::lock_guard lock(mutex_);
  void* address = nullptr;
  try {
    address = bytes > largest_ ? os::mapPages(bytes) : take(bytes / page_);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
  if (address && bytes > largest_ && huge_) os::adviseHugePages(address, bytes);
  trim();
  return address;
}

void* PageCache::remap(void* address, size_t bytes, size_t newBytes) {
  if (std::min(bytes, newBytes) > largest_) {
    std::lock_guard lock(mutex_);
    trim();
    return os::remapPages(address, bytes, newBytes);
  }
  if (std::max(bytes, newBytes) <= largest_) {
    std::lock_guard lock(mutex_);
    Region& region = regionOf(address);
    const size_t first = (static_cast<char*>(address) - region.mapping.data()) / page_;
    const size_t end = first + bytes / page_;
    const size_t newEnd = first + newBytes / page_;
    if (newEnd <= end ||
        (newEnd <= region.pages && region.used.find(true, end, newEnd) == newEnd)) {
      newEnd <= end ? release(region, newEnd, end) : claim(region, end, newEnd);
      trim();
      return address;
    }
  }
  void* moved = map(newBytes);
  if (!moved) return nullptr;
  std::memcpy(moved, address, std::min(bytes, newBytes));
  unmap(address, bytes);
  return moved;
}

void PageCache::unmap(void* address, size_t bytes) noexcept {
  if (bytes > largest_) return os::unmapPages(address, bytes);
  std::lock_guard lock(mutex_);
  Region& region = regionOf(address);
  const size_t first = (static_cast<char*>(address) - region.mapping.data()) / page_;
  release(region, first, first + bytes / page_);
  trim();
}

// The first room that fits, which keeps what is used close together.
void* PageCache::take(size_t pages) {
  size_t mapped = 0;
  for (Region& region : regions_) {
    mapped += region.mapping.size();
    if (region.longestFree < pages) continue;
    for (size_t at = 0; (at = region.used.find(false, at, region.pages)) + pages <= region.pages;) {
      const size_t end = region.used.find(true, at, at + pages);
      if (end == at + pages) {
        claim(region, at, end);
        return region.mapping.data() + at * page_;
      }
      at = end;
    }
    region.longestFree = pages - 1;
  }
  const size_t bytes =
      std::bit_ceil(std::clamp(std::max(mapped, pages * page_), kHugeBytes, kMostRegionBytes));
  auto mapping = os::Mapping::normal(bytes, kHugeBytes);
  if (!mapping) return nullptr;
  Region& region = regions_.emplace_back(std::move(*mapping), bytes / page_);
  // A small database never gets past its first region, which would be more than it needs.
  region.huge = huge_ && mapped > 0 && os::adviseHugePages(region.mapping.data(), bytes);
  claim(region, 0, pages);
  return region.mapping.data();
}

void PageCache::claim(Region& region, size_t from, size_t end) {
  // The first touch brings in all of a huge page.
  const size_t unit = kHugeBytes / page_;
  for (size_t at = from / unit * unit; region.huge && at < end; at += unit) {
    if (region.used.find(true, at, at + unit) == at + unit)
      spare_ += region.spare.set(true, at, at + unit);
  }
  region.used.set(true, from, end);
  spare_ -= region.spare.set(false, from, end);
}

void PageCache::release(Region& region, size_t from, size_t end) {
  region.used.set(false, from, end);
  spare_ += region.spare.set(true, from, end);
  region.longestFree = region.pages;
}

PageCache::Region& PageCache::regionOf(const void* address) {
  return *std::ranges::find_if(regions_, [&](const Region& region) {
    const auto start = reinterpret_cast<uintptr_t>(region.mapping.data());
    return reinterpret_cast<uintptr_t>(address) - start < region.mapping.size();
  });
}

void PageCache::trim() noexcept {
  const size_t most =
      std::min<uint64_t>({account_.limit() / 16, account_.available(), kMostSpareBytes}) / page_;
  // Whole huge pages go first, so that the others stay whole.
  for (const size_t unit : {kHugeBytes / page_, size_t{1}}) {
    if (spare_ <= most) break;
    for (auto region = regions_.rbegin(); region != regions_.rend(); ++region)
      trim(*region, unit, most / 8 * 7);
    regions_.remove_if([](const Region& region) {
      return region.used.find(true, 0, region.pages) == region.pages &&
             region.spare.find(true, 0, region.pages) == region.pages;
    });
  }
  account_.apply({0, 0, static_cast<int64_t>((spare_ - reported_) * page_)});
  reported_ = spare_;
}

// Gives back spare pages, in stretches that start and end at multiples of `unit`.
void PageCache::trim(Region& region, size_t unit, size_t wanted) {
  for (size_t at = 0;
       spare_ > wanted && (at = region.spare.find(true, at, region.pages)) < region.pages;) {
    const size_t stop = region.spare.find(false, at, region.pages);
    const size_t end = stop / unit * unit;
    const size_t excess = (spare_ - wanted + unit - 1) / unit * unit;
    const size_t from = std::max((at + unit - 1) / unit * unit, end - std::min(end, excess));
    if (from < end) {
      region.mapping.giveBack(from * page_, (end - from) * page_);
      spare_ -= region.spare.set(false, from, end);
    }
    at = stop;
  }
}

}  // namespace spillway::memory
