#include "memory/region.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

#include "os/pages.h"

namespace spillway::memory {
namespace {

Error noHugePages(size_t bytes) {
  const size_t page = os::hugePageSize();
  if (page == 0)
    return Error(Code::kUnsupported, "This system has no huge pages. Use pages: 'prefer-huge'");
  const std::string count = std::to_string(std::max<size_t>((bytes + page - 1) / page, 1));
  return Error(Code::kOutOfMemory,
               "The system has no free huge pages for " + describeBytes(bytes) + ". Reserve " +
                   count +
                   " more with \"sysctl vm.nr_hugepages=N\" and let the container use them, or "
                   "use pages: 'prefer-huge'");
}

std::optional<os::Mapping> mapPages(const Region::Request& request) {
  using Pages = Region::Pages;
  if (request.pages == Pages::kHuge || request.pages == Pages::kPreferHuge) {
    if (auto huge = os::Mapping::huge(request.bytes, request.alignment)) return huge;
    if (request.pages == Pages::kHuge) throw noHugePages(request.bytes);
    if (auto huge = os::Mapping::transparentHuge(request.bytes, request.alignment)) return huge;
  }
  return os::Mapping::normal(request.bytes, request.alignment);
}

// Asking first keeps the OS from working for nothing, and the marks from moving if it refuses.
void checkAllowed(const Account& account, size_t bytes) {
  if (bytes > account.available()) throw account.refusal(bytes);
}

}  // namespace

std::shared_ptr<Region> Region::allocate(std::shared_ptr<Account> account, Request request) {
  checkAllowed(*account, request.bytes);
  auto region = std::make_shared<Region>(std::move(account), std::move(request));
  region->obtain();
  region->open({});
  return region;
}

std::shared_ptr<Region> Region::map(std::shared_ptr<Account> account, const os::File& file,
                                    Window window, std::string origin) {
  checkAllowed(*account, window.bytes);
  const size_t lead = window.offset % os::pageSize();
  auto mapping =
      os::Mapping::ofFile(file, window.offset - lead, lead + window.bytes, window.shared);
  if (!mapping)
    throw errno == ENOMEM ? outOfMemory(window.bytes) : os::systemError("map", file.name());
  auto region = std::make_shared<Region>(
      std::move(account), Request{.bytes = window.bytes, .origin = std::move(origin)});
  region->data_ = region->mapping_.emplace(std::move(*mapping)).data() + lead;
  region->usableBytes_ = window.bytes;
  region->open({});
  return region;
}

void Region::obtain() {
  const size_t rounded =
      (std::max<size_t>(request_.bytes, 1) + request_.alignment - 1) & -request_.alignment;
  if (request_.pages == Pages::kAny && rounded < os::pageSize()) {
    usableBytes_ = rounded;
    data_ = static_cast<char*>(os::heapAllocateAligned(rounded, request_.alignment));
    if (data_) std::memset(data_, 0, rounded);
  } else if (auto mapping = mapPages(request_)) {
    data_ = mapping_.emplace(std::move(*mapping)).data();
    usableBytes_ = mapping_->size();
  }
  if (!data_) throw outOfMemory(request_.bytes);
}

Change Region::charge() const {
  const size_t held =
      (mapping_ ? mapping_->size() : usableBytes_) + sizeof(Region) + request_.origin.size();
  return {static_cast<int64_t>(request_.bytes), 1, static_cast<int64_t>(held - request_.bytes)};
}

void Region::open(Change replaced) {
  const Change own = charge();
  account_->apply({own.bytes - replaced.bytes, own.count - replaced.count,
                   own.overheadBytes - replaced.overheadBytes});
  charged_ = true;
}

std::shared_ptr<Region> Region::resize(size_t bytes) {
  std::lock_guard lock(mutex_);
  // While it is pinned, this region stays, and both have to be paid for.
  const Change replaced = pins_ ? Change{} : charge();
  checkAllowed(*account_, bytes - std::min<size_t>(bytes, replaced.bytes));
  Request request = request_;
  request.bytes = bytes;
  auto region = std::make_shared<Region>(account_, std::move(request));
  region->obtain();
  region->open(replaced);

  const size_t kept = std::min(bytes, request_.bytes);
  const size_t moved =
      !pins_ && mapping_ && region->mapping_ ? mapping_->moveTo(*region->mapping_, kept) : 0;
  std::memcpy(region->data_ + moved, data_ + moved, kept - moved);
  freed_ = true;
  if (!pins_) {
    charged_ = false;
    release();
  }
  return region;
}

void Region::free() {
  std::lock_guard lock(mutex_);
  if (!std::exchange(freed_, true) && !pins_) release();
}

void Region::release() {
  mapping_ ? mapping_->empty() : void(std::memset(data_, 0, usableBytes_));
  const Change own = charge();
  if (std::exchange(charged_, false)) account_->apply({-own.bytes, -own.count, -own.overheadBytes});
}

Region::~Region() {
  if (charged_) {
    account_->noteLeak(request_.bytes, request_.origin);
    release();
  }
  if (!mapping_) os::heapFree(data_);
}

Region::Pin::Pin(std::shared_ptr<Region> region) : region_(std::move(region)) {
  std::lock_guard lock(region_->mutex_);
  region_->pins_++;
}

Region::Pin::~Pin() {
  std::lock_guard lock(region_->mutex_);
  if (--region_->pins_ == 0 && region_->freed_) region_->release();
}

}  // namespace spillway::memory
