// What an operation on arrays may use, and how it is spread over threads.
#pragma once

#include <algorithm>
#include <span>

#include "memory/ledger.h"
#include "os/thread.h"

namespace spillway::sort::arrays {

struct Workers {
  memory::Account& account;
  os::Cancellation& cancellation;
  size_t threads;

  Workers atMost(size_t most) const {
    return {account, cancellation, std::clamp<size_t>(most, 1, threads)};
  }

  // As many as repay their start on `count` elements.
  Workers forCount(size_t count) const { return atMost(count >> 16); }

  // Those that a part of the work deserves.
  Workers forPart(size_t part, size_t whole) const {
    return threads == 1 ? *this : atMost((part * threads + whole / 2) / whole).forCount(part);
  }

  // Calls `body(thread)` on each.
  template <class Body>
  void run(Body body) const {
    threads == 1 ? body(0) : os::runParallel(threads, cancellation, body);
  }

  template <class T>
  std::span<T> sliceOf(std::span<T> all, size_t thread) const {
    if (threads == 1) return all;
    const size_t start = all.size() * thread / threads;
    return all.subspan(start, all.size() * (thread + 1) / threads - start);
  }

  // Calls `body(piece, thread)` for all of `all`, in pieces that stay in the nearest cache.
  template <class T, class Body>
  void forEachPiece(std::span<T> all, Body body) const {
    constexpr size_t kPiece = (16 << 10) / sizeof(T);
    run([&](size_t thread) {
      const std::span<T> slice = sliceOf(all, thread);
      for (size_t at = 0; at < slice.size(); at += kPiece) {
        cancellation.check();
        body(slice.subspan(at, std::min(kPiece, slice.size() - at)), thread);
      }
    });
  }
};

template <class T>
std::span<T> viewAs(std::span<char> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

}  // namespace spillway::sort::arrays
