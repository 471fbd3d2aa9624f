#include "os/output-file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <thread>

#include "os/faults.h"

namespace spillway::os {
namespace {

std::string folderOf(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : slash == 0 ? "/" : path.substr(0, slash);
}

bool isInProc(const std::string& path) {
  constexpr int kProcMagic = 0x9fa0;
  struct statfs system {};
  return statfs(folderOf(path).c_str(), &system) == 0 && system.f_type == kProcMagic;
}

// Where `path` leads, even if nothing is there yet. Empty when it stands for a file that is
// already open, as /dev/stdout does: replacing that one would hide it from whoever holds it.
std::string followLinks(std::string path) {
  char target[PATH_MAX];
  for (ssize_t length; (length = readlink(path.c_str(), target, sizeof target)) > 0;) {
    if (isInProc(path)) return "";
    path = (target[0] == '/' ? "" : folderOf(path) + "/") + std::string(target, length);
  }
  return path;
}

std::string linkTo(int descriptor) { return "/proc/self/fd/" + std::to_string(descriptor); }

bool giveName(int descriptor, const std::string& name) {
  return !faulted(Call::kRename) && linkat(AT_FDCWD, linkTo(descriptor).c_str(), AT_FDCWD,
                                           name.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

}  // namespace

OutputFile::OutputFile(const std::string& path, const Cancellation& cancellation) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  // A loop of links ends here too.
  if (!exists && errno != ENOENT) throw systemError("write", path);
  if (!exists || S_ISREG(old.st_mode)) target_ = followLinks(path);
  if (target_.empty()) {
    openDirectly(path, S_ISFIFO(old.st_mode) ? O_NONBLOCK : O_APPEND, cancellation);
    return;
  }
  if (exists && access(target_.c_str(), W_OK) != 0) throw systemError("write", path);

  const std::string folder = folderOf(target_);
  const unsigned mode = exists ? 0600 : 0666;
  int descriptor = access("/proc/self/fd", X_OK) == 0 ? openUnnamed(folder, mode) : -1;
  if (descriptor < 0) {
    staging_ = freshName(folder);
    descriptor = faulted(Call::kOpen)
                     ? -1
                     : open(staging_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0) throw systemError("write", path);
  }
  file_.emplace(descriptor, path);
  if (exists) {
    replaced_ = {.regular = true, .device = old.st_dev, .inode = old.st_ino};
    // Only root may give a file away, but any member may keep its group.
    [[maybe_unused]] const bool kept =
        fchown(descriptor, old.st_uid, old.st_gid) == 0 || fchown(descriptor, -1, old.st_gid) == 0;
    fchmod(descriptor, old.st_mode & 07777);
  }
}

void OutputFile::openDirectly(const std::string& path, int flags,
                              const Cancellation& cancellation) {
  int descriptor;
  while ((descriptor = open(path.c_str(), O_WRONLY | O_CLOEXEC | flags)) < 0) {
    const bool awaitsReader = errno == ENXIO && (flags & O_NONBLOCK);
    if (!awaitsReader) throw systemError("write", path);
    cancellation.check();
    std::this_thread::sleep_for(Cancellation::kPollInterval);
  }
  file_.emplace(descriptor, path);
}

OutputFile::~OutputFile() {
  if (!staging_.empty()) unlink(staging_.c_str());
}

void OutputFile::commit(bool durable) {
  if (target_.empty()) return;
  const int descriptor = file_->descriptor();
  // Network file systems report a failed write at close, so close a copy while it still matters.
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  if ((copy >= 0 && close(copy) != 0) || (durable && fdatasync(descriptor) != 0)) {
    throw systemError("write", file_->name());
  }
  if (staging_.empty()) {
    if (giveName(descriptor, target_)) return;
    const std::string name = freshName(folderOf(target_));
    if (errno != EEXIST || !giveName(descriptor, name)) throw systemError("write", file_->name());
    staging_ = name;
  }
  if (faulted(Call::kRename) || rename(staging_.c_str(), target_.c_str()) != 0) {
    throw systemError("replace", file_->name());
  }
  staging_.clear();
}

}  // namespace spillway::os
