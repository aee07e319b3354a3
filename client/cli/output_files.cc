#include "client/cli/output_files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <deque>
#include <filesystem>
#include <optional>
#include <random>

#include "core/base/status.h"

namespace sureflow::cli {
namespace {

namespace fs = std::filesystem;
using FileStatus = struct stat;

std::optional<FileStatus> StatusOf(const fs::path& path) {
  FileStatus status{};
  return stat(path.c_str(), &status) == 0 ? std::optional(status) : std::nullopt;
}

std::optional<FileStatus> StatusOf(int descriptor) {
  FileStatus status{};
  return fstat(descriptor, &status) == 0 ? std::optional(status) : std::nullopt;
}

// Pipes and devices hold nothing that could be lost.
bool SameStoredFile(const std::optional<FileStatus>& a, const std::optional<FileStatus>& b) {
  return a && b && S_ISREG(a->st_mode) && a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

// Where writing to `path` would land, even through a link to a file that is not there yet.
fs::path Destination(const std::string& path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  fs::path at = fs::absolute(path, error);
  for (int links = 0; links < kMostLinks && fs::is_symlink(at, error); ++links) {
    at = at.parent_path() / fs::read_symlink(at, error);
  }
  const fs::path folder = fs::canonical(at.parent_path(), error);
  return error ? at : folder / at.filename();
}

// The file that `input` reads and `output` is, if there is one.
std::optional<std::string> ReadBy(const std::string& input,
                                  const std::optional<FileStatus>& output) {
  if (input == "-" && SameStoredFile(StatusOf(STDIN_FILENO), output)) return "standard input";
  if (SameStoredFile(StatusOf(input), output)) return Quoted(input);
  std::error_code error;
  for (fs::directory_iterator at(input, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    // A report may be kept, and renewed, among a folder's tables.
    if (at->path().extension() != ".html" && SameStoredFile(StatusOf(at->path()), output)) {
      return Quoted(at->path().string());
    }
  }
  return std::nullopt;
}

// The errno that writing would meet, as far as can be told beforehand; else 0.
int ObstacleTo(const std::string& path) {
  if (path.empty()) return ENOENT;
  if (const std::optional<FileStatus> status = StatusOf(path)) {
    if (S_ISDIR(status->st_mode)) return EISDIR;
    if (access(path.c_str(), W_OK) != 0) return errno;
    if (!S_ISREG(status->st_mode) || SameStoredFile(status, StatusOf(STDOUT_FILENO))) return 0;
  } else if (errno != ENOENT) {
    return errno;
  }
  return access(Destination(path).parent_path().c_str(), W_OK | X_OK) == 0 ? 0 : errno;
}

bool WriteAll(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) text.remove_prefix(count);
  }
  return true;
}

// One file on its way. Each step returns false with errno set.
class Draft {
 public:
  explicit Draft(const FileToWrite& file) : file_(file), before_(StatusOf(file.path)) {}
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (descriptor_ >= 0) close(descriptor_);
    if (!temporary_.empty()) unlink(temporary_.c_str());
  }

  const std::string& path() const { return file_.path; }

  bool Write() {
    // /dev/stdout may lead to a file, which the shell has opened and others write to as well.
    if (SameStoredFile(before_, StatusOf(STDOUT_FILENO)))
      return WriteAll(STDOUT_FILENO, file_.text);
    if (before_ && !S_ISREG(before_->st_mode)) {
      descriptor_ = open(path().c_str(), O_WRONLY | O_CLOEXEC);
      return descriptor_ >= 0 && WriteAll(descriptor_, file_.text);
    }
    destination_ = Destination(path());
    const fs::path name =
        destination_.parent_path() / absl::StrFormat(".sureflow-%08x", std::random_device()());
    descriptor_ = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) return false;
    temporary_ = name;
    // Some file systems have no permissions, so this may fail.
    if (before_) fchmod(descriptor_, before_->st_mode & 0777);
    return WriteAll(descriptor_, file_.text) && fsync(descriptor_) == 0;
  }

  bool MoveIn() {
    if (!temporary_.empty() && rename(temporary_.c_str(), destination_.c_str()) != 0) return false;
    temporary_.clear();
    return true;
  }

 private:
  const FileToWrite& file_;
  const std::optional<FileStatus> before_;
  fs::path destination_;
  fs::path temporary_;
  int descriptor_ = -1;
};

}  // namespace

absl::Status CheckOutputs(std::span<const Flags::Path> outputs,
                          std::span<const Flags::Path> inputs) {
  for (size_t i = 0; i < outputs.size(); ++i) {
    const auto& [flag, path] = outputs[i];
    const std::optional<FileStatus> status = StatusOf(path);
    for (const Flags::Path& input : inputs) {
      if (const std::optional<std::string> name = ReadBy(input.path, status)) {
        return BadInput("%s is %s, so the input %s would be overwritten; choose another name", flag,
                        Quoted(path), *name);
      }
    }
    for (const Flags::Path& other : outputs.first(i)) {
      if (status ? SameStoredFile(status, StatusOf(other.path))
                 : Destination(path) == Destination(other.path)) {
        return BadInput("%s and %s are both %s, so one would be overwritten; choose another name",
                        other.flag, flag, Quoted(path));
      }
    }
    if (const int obstacle = path == "-" ? 0 : ObstacleTo(path); obstacle != 0) {
      return BadInput("%s: cannot write %s: %s", flag, Quoted(path), std::strerror(obstacle));
    }
  }
  return absl::OkStatus();
}

absl::Status WriteWhole(const std::vector<FileToWrite>& files) {
  // Passing a limit on file size is then an error like a full disk, and leaves no draft behind.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  std::deque<Draft> drafts;
  for (const FileToWrite& file : files) drafts.emplace_back(file);
  for (const auto step : {&Draft::Write, &Draft::MoveIn}) {
    for (Draft& draft : drafts) {
      if ((draft.*step)()) continue;
      const char* reason = std::strerror(errno);
      return absl::DataLossError(
          absl::StrFormat("cannot write %s: %s", Quoted(draft.path()), reason));
    }
  }
  return absl::OkStatus();
}

}  // namespace sureflow::cli
