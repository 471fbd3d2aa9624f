#include "memory/buffer.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "memory/page-cache.h"
#include "os/pages.h"

namespace spillway::memory {
namespace {

bool isPaged(size_t size) { return size >= 16 << 10; }

// AddressSanitizer sees overruns and stale pointers only in the heap.
#ifdef __SANITIZE_ADDRESS__
bool isMapped(size_t) { return false; }
size_t heapBytes(size_t size) { return size + Buffer::kSlack; }
#else
bool isMapped(size_t size) { return isPaged(size); }
size_t heapBytes(size_t size) { return Buffer::footprint(size); }
#endif

// Without an address, the pages are new.
void* remapFor(const Account& account, void* address, size_t bytes, size_t newBytes) {
  PageCache* cache = PageCache::of(account);
  if (!address) return cache ? cache->map(newBytes) : os::mapPages(newBytes);
  return cache ? cache->remap(address, bytes, newBytes) : os::remapPages(address, bytes, newBytes);
}

void unmapFor(const Account& account, void* address, size_t bytes) {
  PageCache* cache = PageCache::of(account);
  cache ? cache->unmap(address, bytes) : os::unmapPages(address, bytes);
}

}  // namespace

size_t Buffer::footprint(size_t size) {
  if (size == 0) return 0;
  const size_t unit = isPaged(size) ? os::pageSize() : 16;
  return (size + kSlack + unit - 1) / unit * unit;
}

Buffer::Buffer(Buffer&& other) noexcept
    : account_(other.account_),
      data_(std::exchange(other.data_, nullptr)),
      size_(std::exchange(other.size_, 0)) {}

Buffer& Buffer::operator=(Buffer&& other) noexcept {
  if (this == &other) return *this;
  release();
  account_ = other.account_;
  data_ = std::exchange(other.data_, nullptr);
  size_ = std::exchange(other.size_, 0);
  return *this;
}

void Buffer::resize(size_t size) {
  if (!tryResize(size)) throw account_->refusal(footprint(size) - footprint(size_));
}

bool Buffer::tryResize(size_t size) {
  if (size == 0) release();
  if (size == size_) return true;
  const size_t from = footprint(size_);
  const size_t to = footprint(size);
  const size_t held = std::max(from, to);
  if (!account_->tryRecharge(from, held)) return false;

  const bool remap = isMapped(size_) && isMapped(size);
  void* moved = isMapped(size) ? remapFor(*account_, remap ? data_ : nullptr, from, to)
                               : os::heapAllocate(heapBytes(size));
  account_->recharge(held, moved ? to : from);
  if (!moved) throw outOfMemory(to);
  if (data_ && !remap) {
    std::memcpy(moved, data_, std::min(size, size_));
    isMapped(size_) ? unmapFor(*account_, data_, from) : os::heapFree(data_);
  }
  data_ = static_cast<char*>(moved);
  size_ = size;
  return true;
}

void Buffer::preferHugePages() const {
  // A cache decides that for itself.
  if (size_ >= 4 << 20 && !PageCache::of(*account_)) os::adviseHugePages(data_, footprint(size_));
}

void Buffer::release() noexcept {
  if (!data_) return;
  const size_t bytes = footprint(size_);
  isMapped(size_) ? unmapFor(*account_, data_, bytes) : os::heapFree(data_);
  account_->recharge(bytes, 0);
  data_ = nullptr;
  size_ = 0;
}

}  // namespace spillway::memory
