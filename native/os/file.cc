#include "os/file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <system_error>
#include <utility>

#include "os/faults.h"

namespace spillway::os {
namespace {

Error tempFolderError(const char* action, const std::string& folder) {
  Error error = systemError((std::string(action) + " a temporary file in").c_str(), folder);
  error.message += ". Choose another folder with the tempDir option (--temp-dir)";
  return error;
}

}  // namespace

Error systemError(const char* action, const std::string& path) {
  const int number = errno;
  Error error(number == ENOSPC || number == EDQUOT ? Code::kDiskFull : Code::kIo,
              std::string("Cannot ") + action + " " + path + ": " +
                  std::generic_category().message(number));
  error.file = path;
  error.systemError = number;
  return error;
}

int openUnnamed(const std::string& folder, unsigned mode) {
  if (faulted(Call::kOpenUnnamed)) return -1;
  return open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
}

std::string freshName(const std::string& folder) {
  static std::atomic<uint64_t> counter{0};
  const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
  return folder + "/.spillway-" + std::to_string(getpid()) + "-" + std::to_string(now) + "-" +
         std::to_string(counter++);
}

size_t openFileAllowance() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return 8;
  return std::clamp<rlim_t>(limit.rlim_cur / 8, 2, 256);
}

FileInfo File::inspect(const std::string& path, int descriptor) {
  struct stat status {};
  if ((descriptor < 0 ? stat(path.c_str(), &status) : fstat(descriptor, &status)) != 0) {
    throw systemError("read", path);
  }
  return {S_ISREG(status.st_mode), static_cast<uint64_t>(status.st_size), status.st_dev,
          status.st_ino, status.st_mtim.tv_sec * 1'000'000'000 + status.st_mtim.tv_nsec};
}

File File::open(const std::string& path, bool writable) {
  // O_NONBLOCK keeps a FIFO that has no writer yet from blocking beyond the reach of a cancel.
  const int descriptor =
      faulted(Call::kOpen)
          ? -1
          : ::open(path.c_str(), (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) throw systemError(writable ? "write" : "read", path);
  return File(descriptor, path);
}

File File::borrow(int descriptor, std::string name) {
  File file(descriptor, std::move(name));
  file.owned_ = false;
  return file;
}

File File::temporary(const std::string& folder) {
  int descriptor = openUnnamed(folder, 0600);
  if (descriptor < 0) {
    const std::string path = freshName(folder);
    descriptor = faulted(Call::kOpen)
                     ? -1
                     : ::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor < 0) throw tempFolderError("create", folder);
    unlink(path.c_str());
  }
  File file(descriptor, folder);
  file.temporary_ = true;
  return file;
}

File::File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {
  struct stat status {};
  regular_ = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

File::File(File&& other) noexcept
    : descriptor_(other.descriptor_),
      name_(std::move(other.name_)),
      owned_(std::exchange(other.owned_, false)),
      temporary_(other.temporary_),
      regular_(other.regular_) {}

File::~File() {
  if (!owned_) return;
  // The last close of a large nameless file frees it, which takes longer than a cancel may.
  constexpr blkcnt_t kSlowBlocks = (64 << 20) / 512;
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && status.st_nlink == 0 && status.st_blocks > kSlowBlocks) {
    runDetached([](intptr_t descriptor) { close(static_cast<int>(descriptor)); }, descriptor_);
  } else {
    close(descriptor_);
  }
}

void File::fail(const char* action) const {
  throw temporary_ ? tempFolderError(action, name_) : systemError(action, name_);
}

void File::waitFor(short event, const Cancellation& cancellation) const {
  pollfd request{descriptor_, event, 0};
  do {
    cancellation.check();
  } while (!regular_ && poll(&request, 1, Cancellation::kPollInterval.count()) <= 0);
}

size_t File::read(std::span<char> into, const Cancellation& cancellation) {
  for (;;) {
    waitFor(POLLIN, cancellation);
    size_t bytes = into.size();
    const ssize_t got = faulted(Call::kRead, &bytes) ? -1 : ::read(descriptor_, into.data(), bytes);
    if (got >= 0) return static_cast<size_t>(got);
    if (errno != EINTR && errno != EAGAIN) fail("read");
  }
}

void File::write(std::string_view rest, const Cancellation& cancellation) {
  while (!rest.empty()) {
    waitFor(POLLOUT, cancellation);
    size_t bytes = rest.size();
    const ssize_t put =
        faulted(Call::kWrite, &bytes) ? -1 : ::write(descriptor_, rest.data(), bytes);
    if (put >= 0) {
      rest.remove_prefix(static_cast<size_t>(put));
    } else if (errno != EINTR && errno != EAGAIN) {
      fail("write");
    }
  }
}

size_t File::readAt(uint64_t offset, std::span<char> into) const {
  size_t done = 0;
  while (done < into.size()) {
    size_t bytes = into.size() - done;
    const ssize_t got = faulted(Call::kRead, &bytes)
                            ? -1
                            : pread(descriptor_, into.data() + done, bytes, offset + done);
    if (got == 0) break;
    if (got > 0) {
      done += static_cast<size_t>(got);
    } else if (errno != EINTR) {
      fail("read");
    }
  }
  return done;
}

void File::writeAt(uint64_t offset, std::string_view rest) const {
  while (!rest.empty()) {
    size_t bytes = rest.size();
    const ssize_t put =
        faulted(Call::kWrite, &bytes) ? -1 : pwrite(descriptor_, rest.data(), bytes, offset);
    if (put >= 0) {
      rest.remove_prefix(static_cast<size_t>(put));
      offset += static_cast<uint64_t>(put);
    } else if (errno != EINTR) {
      fail("write");
    }
  }
}

void File::writeBehind(uint64_t offset, uint64_t bytes) const {
  sync_file_range(descriptor_, offset, bytes, SYNC_FILE_RANGE_WRITE);
}

void File::discard(uint64_t offset, uint64_t bytes) const {
  [[maybe_unused]] const int ignored =
      fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, bytes);
}

}  // namespace spillway::os
