#include "base/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <vector>

#include "base/fail.hpp"

namespace slpforge {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

File::File(std::filesystem::path path, Mode mode)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_CLOEXEC | (mode == Mode::kRead ? O_RDONLY : O_RDWR | O_CREAT | O_TRUNC), 0666)) {
  if (descriptor_ >= 0) return;
  if (mode == Mode::kRead) refuse("{}: cannot be opened: {}.", path_.string(), last_error());
  fail("created");
}

File::~File() { close(descriptor_); }

std::size_t File::read(std::int64_t offset, std::span<std::byte> bytes) const {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t count =
        pread(descriptor_, &bytes[done], bytes.size() - done, offset + static_cast<off_t>(done));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) fail("read");
    if (count > 0) done += count;
  }
  return done;
}

void File::append(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) fail("written");
    if (count > 0) bytes = bytes.subspan(count);
  }
}

void File::write(std::int64_t offset, std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(descriptor_, bytes.data(), bytes.size(), offset);
    if (count < 0 && errno != EINTR) fail("written");
    if (count <= 0) continue;
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void File::flush() const {
  if (close(dup(descriptor_)) != 0) fail("written");
}

void File::start_sync() const { sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE); }

void File::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail("written");
}

bool File::try_lock() const { return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

bool File::is_at_its_path() const {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor_, &opened) == 0 && lstat(path_.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

void File::fail(std::string_view action) const {
  throw RunError(fmt::format("{}: cannot be {}: {}.", path_.string(), action, last_error()));
}

void require_file(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (!exists(status)) refuse("{}: there is no such file. Check the path.", path.string());
  if (is_directory(status)) refuse("{}: this is a folder, and a file is needed.", path.string());
}

std::string read_text(const std::filesystem::path& path) {
  require_file(path);
  const File file(path, File::Mode::kRead);
  std::vector<char> piece(std::size_t{1} << 20U);
  std::string text;
  while (const std::size_t size = file.read(std::ssize(text), std::as_writable_bytes(std::span(piece))))
    text.append(piece.data(), size);
  return text;
}

void write_text(const std::filesystem::path& path, std::string_view text) {
  File(path, File::Mode::kCreate).append(text);
}

}  // namespace slpforge
