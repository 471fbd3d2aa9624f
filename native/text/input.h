// One input of a job, opened and, if it is gzipped, unpacked.
#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "memory/allocator.h"
#include "memory/buffer.h"
#include "os/file.h"
#include "text/gzip.h"
#include "text/stream.h"

namespace spillway::text {

// A path, unless `descriptor` or `stream` is set. Then `name` only serves in messages.
struct InputSpec {
  memory::String name;
  int descriptor = -1;
  Source* stream = nullptr;

  bool isPath() const { return descriptor < 0 && !stream; }
};

// Not thread-safe.
class Input {
 public:
  // Adds to `bytesRead` what it reads, before any unpacking.
  Input(const InputSpec& spec, memory::Account& account, const os::Cancellation& cancellation,
        std::atomic<uint64_t>& bytesRead);

  const std::string& name() const { return name_; }
  bool gzipped() const { return inflater_.has_value(); }

  // How many unpacked bytes have been consumed.
  uint64_t offset() const { return offset_; }

  // The next `size` bytes, or fewer at the end, without consuming them. Valid until the next call.
  std::string_view peek(size_t size);

  // Consumes bytes that peek() has shown.
  void skip(size_t size);

  // Reads some bytes, or none at the end.
  size_t read(std::span<char> into);

  // Puts back the last bytes of the last read().
  void unread(std::string_view bytes);

 private:
  struct Raw : Source {
    Raw(const InputSpec& spec, const os::Cancellation& cancellation,
        std::atomic<uint64_t>& bytesRead);
    size_t read(std::span<char> into) override;

    std::optional<os::File> file;
    Source* stream;
    const os::Cancellation& cancellation;
    std::atomic<uint64_t>& bytesRead;
    bool ended = false;  // A terminal would wait again.
  };

  Source& source() { return inflater_ ? static_cast<Source&>(*inflater_) : raw_; }

  const std::string name_;
  Raw raw_;
  std::optional<Inflater> inflater_;
  memory::Buffer ahead_;
  size_t aheadStart_ = 0;
  size_t aheadEnd_ = 0;
  uint64_t offset_ = 0;
};

}  // namespace spillway::text
