#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace slpforge {

/// An open file. A failure to open for reading is an InputError; any other is a RunError. Both name the file.
class File {
 public:
  enum class Mode { kRead, kCreate };

  File(std::filesystem::path path, Mode mode);
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File();

  /// Fills `bytes` from `offset` as far as the file goes, and returns how many that was.
  std::size_t read(std::int64_t offset, std::span<std::byte> bytes) const;
  void append(std::span<const std::byte> bytes);
  /// Several threads may write at once.
  void write(std::int64_t offset, std::span<const std::byte> bytes);
  void append(std::string_view text) { append(std::as_bytes(std::span(text))); }
  /// Hands what has been written to a network disk, as closing would, without waiting for a local one.
  void flush() const;
  /// Has the disk begin on what has been written, so that a later sync() waits less.
  void start_sync() const;
  /// Returns when the content is on the disk. Works on a folder too.
  void sync() const;
  /// False if another process holds the lock. A file system without locks grants it.
  [[nodiscard]] bool try_lock() const;
  /// False once it has been removed or replaced, and for a link.
  [[nodiscard]] bool is_at_its_path() const;

 private:
  [[noreturn]] void fail(std::string_view action) const;

  std::filesystem::path path_;
  int descriptor_;
};

/// Refuses a path that is missing or is a folder.
void require_file(const std::filesystem::path& path);

std::string read_text(const std::filesystem::path& path);
void write_text(const std::filesystem::path& path, std::string_view text);

}  // namespace slpforge
