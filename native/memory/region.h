// Memory that JavaScript sees as an ArrayBuffer.
//
// A view of it may outlive free(), and detaching the buffer would slow every typed array in the
// process. So free() settles the account and gives the pages back, and the addresses stay valid
// until the region is destroyed, after its buffer has been collected.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>

#include "memory/ledger.h"
#include "os/mapping.h"

namespace spillway::memory {

// For one JavaScript thread, except that a Pin may be dropped on any.
class Region {
 public:
  enum class Pages { kAny, kNormal, kHuge, kPreferHuge };

  struct Request {
    size_t bytes = 0;
    size_t alignment = 16;
    Pages pages = Pages::kAny;
    std::string origin;  // Where it was made, when leaks are traced.
  };

  struct Window {
    uint64_t offset = 0;
    size_t bytes = 0;
    bool shared = false;
  };

  // Zeroed. Throws, with nothing changed, when a limit or the OS refuses.
  static std::shared_ptr<Region> allocate(std::shared_ptr<Account> account, Request request);

  static std::shared_ptr<Region> map(std::shared_ptr<Account> account, const os::File& file,
                                     Window window, std::string origin);

  // One that was not freed counts as a leak.
  ~Region();

  // A region of the new size with the same contents, which takes this one's place in the account
  // and leaves it freed. Throws, with nothing changed, when that is refused.
  std::shared_ptr<Region> resize(size_t bytes);

  void free();

  std::span<char> bytes() const { return {data_, request_.bytes}; }
  size_t usableBytes() const { return usableBytes_; }
  // Null for a small region, which shares pages with others.
  const os::Mapping* mapping() const { return mapping_ ? &*mapping_ : nullptr; }
  bool freed() const { return freed_; }

  // Keeps the contents, and the charge for them, while a thread works there: free() only takes
  // effect once the last pin is gone.
  class Pin {
   public:
    explicit Pin(std::shared_ptr<Region> region);
    ~Pin();
    Pin(const Pin&) = delete;
    Pin& operator=(const Pin&) = delete;

   private:
    const std::shared_ptr<Region> region_;
  };

  // For the factories above.
  Region(std::shared_ptr<Account> account, Request request)
      : account_(std::move(account)), request_(std::move(request)) {}

 private:
  void obtain();
  Change charge() const;
  void open(Change replaced);
  void release();

  const std::shared_ptr<Account> account_;
  const Request request_;
  std::optional<os::Mapping> mapping_;
  char* data_ = nullptr;
  size_t usableBytes_ = 0;
  std::mutex mutex_;
  size_t pins_ = 0;
  bool charged_ = false;
  bool freed_ = false;
};

}  // namespace spillway::memory
