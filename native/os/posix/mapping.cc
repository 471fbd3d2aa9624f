#ifndef _WIN32
#include "os/mapping.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include <utility>

#include "os/faults.h"
#include "os/pages.h"
#include "os/posix/posix.h"

namespace spillway::os {
namespace {

constexpr int kReadWrite = PROT_READ | PROT_WRITE;
constexpr int kAnonymous = MAP_PRIVATE | MAP_ANONYMOUS;
size_t roundUp(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

#ifdef __linux__
constexpr int kReservedHuge = MAP_HUGETLB | MAP_POPULATE;
// From here on, page tables are worth freeing and pages are worth moving.
constexpr size_t kLargeBytes = 1 << 20;
// MREMAP_DONTUNMAP, from Linux 5.7.
constexpr int kKeepSource = 4;

// The number on the first line of a file that matches `pattern`, or 0.
size_t readNumber(const char* path, const char* pattern) {
  const auto close = [](FILE* file) { std::fclose(file); };
  const std::unique_ptr<FILE, decltype(close)> file(std::fopen(path, "re"));
  size_t number = 0;
  for (char line[128]; file && !number && std::fgets(line, sizeof line, file.get());) {
    std::sscanf(line, pattern, &number);
  }
  return number;
}

bool isPresent(char* page) {
  unsigned char state = 0;
  return mincore(page, 1, &state) == 0 && (state & 1);
}
#else
constexpr int kReservedHuge = 0;
#endif

}  // namespace

std::optional<Mapping> Mapping::anonymous(size_t bytes, size_t page, size_t alignment,
                                          PageType type) {
  if (page == 0 || faulted(Call::kAllocate)) return std::nullopt;
  const bool reserved = type == PageType::kHuge;
  const size_t size = roundUp(std::max<size_t>(bytes, 1), page);
  alignment = std::max(alignment, page);
  const size_t spare = alignment - (reserved ? page : pageSize());
  const int flags = kAnonymous | (reserved ? kReservedHuge : 0);
  void* mapped = mmap(nullptr, size + spare, kReadWrite, flags, -1, 0);
  if (mapped == MAP_FAILED) return std::nullopt;

  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t before = roundUp(address, alignment) - address;
  char* const data = static_cast<char*>(mapped) + before;
  if (before) munmap(mapped, before);
  if (spare > before) munmap(data + size, spare - before);
  keepFromChildren(data, size);
  return Mapping(data, size, type);
}

std::optional<Mapping> Mapping::normal(size_t bytes, size_t alignment) {
  return anonymous(bytes, pageSize(), alignment, PageType::kNormal);
}

std::optional<Mapping> Mapping::ofFile(const File& file, uint64_t offset, size_t bytes,
                                       bool shared) {
  if (faulted(Call::kAllocate)) return std::nullopt;
  const size_t size = roundUp(std::max<size_t>(bytes, 1), pageSize());
  const int flags = shared ? MAP_SHARED : MAP_PRIVATE | MAP_NORESERVE;
  void* data = mmap(nullptr, size, kReadWrite, flags, file.descriptor(), offset);
  if (data == MAP_FAILED) return std::nullopt;
  keepFromChildren(data, size);
  return Mapping(static_cast<char*>(data), size, PageType::kFile);
}

Mapping::Mapping(Mapping&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(other.size_), type_(other.type_) {}

Mapping::~Mapping() {
  if (data_) munmap(data_, size_);
}

#ifdef __linux__
size_t hugePageSize() {
  static const size_t size = readNumber("/proc/meminfo", "Hugepagesize: %zu") << 10;
  return size;
}

std::optional<Mapping> Mapping::huge(size_t bytes, size_t alignment) {
  if (faulted(Call::kHugePages)) return std::nullopt;
  auto mapping = anonymous(bytes, hugePageSize(), alignment, PageType::kHuge);
  // A container's limit on huge pages lets mmap succeed and only stops the pages from coming.
  for (size_t at = 0; mapping && at < mapping->size_; at += hugePageSize()) {
    if (!isPresent(mapping->data_ + at)) return std::nullopt;
  }
  return mapping;
}

std::optional<Mapping> Mapping::transparentHuge(size_t bytes, size_t alignment) {
  static const size_t page =
      readNumber("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size", "%zu");
  auto mapping = anonymous(bytes, page, alignment, PageType::kTransparentHuge);
  if (!mapping || !adviseHugePages(mapping->data_, mapping->size_)) return std::nullopt;
  // One touch brings in the whole page if it is huge.
  *static_cast<volatile char*>(mapping->data_) = 0;
  if (!isPresent(mapping->data_ + page - pageSize())) return std::nullopt;
  return mapping;
}

void Mapping::empty() const {
  const bool replaces = type_ != PageType::kNormal || size_ >= kLargeBytes;
  if (replaces &&
      mmap(data_, size_, kReadWrite, kAnonymous | MAP_FIXED | MAP_NORESERVE, -1, 0) != MAP_FAILED) {
    keepFromChildren(data_, size_);
  } else {
    madvise(data_, size_, MADV_DONTNEED);
  }
}

void Mapping::giveBack(size_t offset, size_t bytes) const {
  madvise(data_ + offset, bytes, MADV_DONTNEED);
}

// Before Linux 6.17, mremap takes its pages from one area of the kernel's only, and unmaps a fixed
// target before it checks that. So the pages first go wherever the kernel likes, which can fail
// harmlessly. Then they grow to cover all of `other`, which so stays one area for the next move.
size_t Mapping::moveTo(const Mapping& other, size_t bytes) const {
  bytes -= bytes % pageSize();
  if (bytes < kLargeBytes || type_ != PageType::kNormal || other.type_ != type_) return 0;
  void* const taken = mremap(data_, bytes, bytes, MREMAP_MAYMOVE | kKeepSource, nullptr);
  if (taken == MAP_FAILED) return 0;
  if (mremap(taken, bytes, other.size_, MREMAP_MAYMOVE | MREMAP_FIXED, other.data_) == MAP_FAILED) {
    // The system is at its limit of areas or of memory, and may have unmapped the target.
    mmap(other.data_, other.size_, kReadWrite, kAnonymous | MAP_FIXED_NOREPLACE | MAP_NORESERVE, -1,
         0);
    keepFromChildren(other.data_, other.size_);
    std::memcpy(other.data_, taken, bytes);
    munmap(taken, bytes);
  }
  return bytes;
}
#else
size_t hugePageSize() { return 0; }
std::optional<Mapping> Mapping::huge(size_t, size_t) { return std::nullopt; }
std::optional<Mapping> Mapping::transparentHuge(size_t, size_t) { return std::nullopt; }

// Only on Linux does MADV_DONTNEED free pages at once and zero them.
void Mapping::empty() const { mmap(data_, size_, kReadWrite, kAnonymous | MAP_FIXED, -1, 0); }

void Mapping::giveBack(size_t offset, size_t bytes) const {
  mmap(data_ + offset, bytes, kReadWrite, kAnonymous | MAP_FIXED, -1, 0);
}

size_t Mapping::moveTo(const Mapping&, size_t) const { return 0; }
#endif

}  // namespace spillway::os
#endif
