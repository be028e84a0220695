#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>

struct z_stream_s;

namespace slpforge {

/// The bytes of a file or a pipe, unzipped if they are gzip. The path "-" is standard input.
///
/// It drives zlib's inflate() itself. Where the data ends with a buffer, gzread() takes a cut file for a
/// whole one in some versions of zlib, and a whole file for a cut one in others.
class ByteSource {
 public:
  /// `name` is for messages. Packed bytes are read `buffer_bytes` at a time.
  ByteSource(const std::filesystem::path& path, std::string name, std::size_t buffer_bytes);

  [[nodiscard]] bool is_gzip() const { return stream_ != nullptr; }
  /// Fills `bytes` as far as the data goes, and returns how many that was. Refuses damaged gzip.
  std::size_t read(std::span<char> bytes);
  /// Of the file as it is.
  [[nodiscard]] std::int64_t bytes_used() const { return fetched_ - std::ssize(waiting()); }

 private:
  [[nodiscard]] std::string_view waiting() const { return std::string_view(buffer_).substr(used_); }
  std::size_t fetch(std::span<char> bytes);
  /// Whether at least `count` bytes are waiting, once more have been fetched.
  bool has_waiting(std::size_t count);
  bool starts_gzip() { return has_waiting(2) && waiting().starts_with("\x1F\x8B"); }
  std::size_t unzip(std::span<char> bytes);

  std::string name_;
  std::size_t buffer_bytes_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::int64_t fetched_ = 0;
  std::string buffer_;
  std::size_t used_ = 0;
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> stream_;
  bool has_ended_ = false;
};

}  // namespace slpforge
