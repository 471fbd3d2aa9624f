#ifdef _WIN32
#include "os/mapping.h"

#include <algorithm>
#include <utility>

#include "os/faults.h"
#include "os/pages.h"
#include "os/windows/win32.h"

namespace spillway::os {
namespace {

// Reservations and views of files begin at multiples of this.
constexpr size_t kGranule = 64 << 10;

size_t roundUp(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

}  // namespace

// Large pages need a privilege that processes lack, and cannot be given back before their range.
size_t hugePageSize() { return 0; }
std::optional<Mapping> Mapping::huge(size_t, size_t) { return std::nullopt; }
std::optional<Mapping> Mapping::transparentHuge(size_t, size_t) { return std::nullopt; }

std::optional<Mapping> Mapping::normal(size_t bytes, size_t alignment) {
  if (faulted(Call::kAllocate)) return std::nullopt;
  const size_t size = roundUp(std::max<size_t>(bytes, 1), pageSize());
  alignment = std::max(alignment, kGranule);
  void* const reserved =
      VirtualAlloc(nullptr, size + alignment - kGranule, MEM_RESERVE, PAGE_NOACCESS);
  if (!reserved) return std::nullopt;
  const auto address = reinterpret_cast<uintptr_t>(reserved);
  char* const data = static_cast<char*>(reserved) + (roundUp(address, alignment) - address);
  Mapping mapping(data, size, PageType::kNormal);
  if (!VirtualAlloc(data, size, MEM_COMMIT, PAGE_READWRITE)) return std::nullopt;
  return mapping;
}

std::optional<Mapping> Mapping::ofFile(const File& file, uint64_t offset, size_t bytes,
                                       bool shared) {
  // Windows maps no empty view.
  if (bytes == 0) return normal(0, 1);
  if (faulted(Call::kAllocate)) return std::nullopt;
  const size_t lead = offset % kGranule;
  const uint64_t start = offset - lead;
  const HANDLE section =
      CreateFileMappingW(handleOf(file.descriptor()), nullptr,
                         shared ? PAGE_READWRITE : PAGE_WRITECOPY, 0, 0, nullptr);
  void* const view = section ? MapViewOfFile(section, shared ? FILE_MAP_WRITE : FILE_MAP_COPY,
                                             static_cast<DWORD>(start >> 32),
                                             static_cast<DWORD>(start), lead + bytes)
                             : nullptr;
  if (!view) failWithLastError();
  if (section) CloseHandle(section);
  if (!view) return std::nullopt;
  return Mapping(static_cast<char*>(view) + lead, roundUp(bytes, pageSize()), PageType::kFile);
}

Mapping::Mapping(Mapping&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(other.size_), type_(other.type_) {}

Mapping::~Mapping() {
  if (!data_) return;
  if (type_ == PageType::kFile) {
    UnmapViewOfFile(allocationOf(data_));
  } else {
    VirtualFree(allocationOf(data_), 0, MEM_RELEASE);
  }
}

// No call replaces pages in one step, and a stale view must never find its range gone.
void Mapping::empty() const {
  if (type_ == PageType::kFile) {
    DWORD before = 0;
    VirtualProtect(data_, size_, PAGE_WRITECOPY, &before);
  } else {
    VirtualAlloc(data_, size_, MEM_RESET, PAGE_READWRITE);
  }
  // For pages that are not locked, this takes them out of the working set.
  VirtualUnlock(data_, size_);
}

void Mapping::giveBack(size_t offset, size_t bytes) const {
  VirtualAlloc(data_ + offset, bytes, MEM_RESET, PAGE_READWRITE);
  VirtualUnlock(data_ + offset, bytes);
}

size_t Mapping::moveTo(const Mapping&, size_t) const { return 0; }

}  // namespace spillway::os
#endif
