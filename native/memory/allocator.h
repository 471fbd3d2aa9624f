// An STL allocator that charges an account, and the containers that use it.
#pragma once

#include <string>
#include <vector>

#include "memory/ledger.h"
#include "os/pages.h"

namespace spillway::memory {

template <class T>
class Allocator {
 public:
  using value_type = T;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  // Implicit, so that a container is made by `Vector<int> numbers(account)`.
  Allocator(Account& account) : account_(&account) {}
  template <class U>
  Allocator(const Allocator<U>& other) : account_(&other.account()) {}

  T* allocate(size_t count) {
    const size_t bytes = count * sizeof(T);
    account_->recharge(0, bytes);
    if (void* address = os::heapAllocate(bytes)) return static_cast<T*>(address);
    account_->recharge(bytes, 0);
    throw outOfMemory(bytes);
  }

  void deallocate(T* address, size_t count) noexcept {
    os::heapFree(address);
    account_->recharge(count * sizeof(T), 0);
  }

  Account& account() const { return *account_; }
  bool operator==(const Allocator&) const = default;

 private:
  Account* account_;
};

template <class T>
using Vector = std::vector<T, Allocator<T>>;
using String = std::basic_string<char, std::char_traits<char>, Allocator<char>>;

}  // namespace spillway::memory
