#include "tables/byte_source.hpp"

#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <new>
#include <system_error>
#include <utility>

#include "base/fail.hpp"
#include "base/file.hpp"

namespace slpforge {
namespace {

std::FILE* open_bytes(const std::filesystem::path& path) {
  if (path != "-") require_file(path);
  std::FILE* file = path == "-" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rbe");
  if (file == nullptr)
    refuse("{}: cannot be opened: {}.", path.string(), std::generic_category().message(errno));
  return file;
}

void end_stream(z_stream* stream) {
  inflateEnd(stream);
  delete stream;
}

}  // namespace

ByteSource::ByteSource(const std::filesystem::path& path, std::string name, std::size_t buffer_bytes)
    : name_(std::move(name)),
      buffer_bytes_(buffer_bytes),
      file_(open_bytes(path), std::fclose),
      stream_(nullptr, end_stream) {
  if (!starts_gzip()) return;
  constexpr int kGzipOnly = 16;
  stream_.reset(new z_stream{});
  if (inflateInit2(stream_.get(), MAX_WBITS + kGzipOnly) != Z_OK) throw std::bad_alloc();
}

std::size_t ByteSource::fetch(std::span<char> bytes) {
  const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), file_.get());
  if (std::ferror(file_.get()) != 0)
    refuse("{}: cannot be read: {}.", name_, std::generic_category().message(errno));
  fetched_ += static_cast<std::int64_t>(count);
  return count;
}

bool ByteSource::has_waiting(std::size_t count) {
  if (waiting().size() >= count) return true;
  buffer_.erase(0, std::exchange(used_, 0));
  const std::size_t kept = buffer_.size();
  buffer_.resize(kept + buffer_bytes_);
  buffer_.resize(kept + fetch(std::span(buffer_).subspan(kept)));
  return buffer_.size() >= count;
}

std::size_t ByteSource::unzip(std::span<char> bytes) {
  z_stream& stream = *stream_;
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  stream.avail_out = static_cast<uInt>(bytes.size());
  while (stream.avail_out > 0 && !has_ended_) {
    has_waiting(1);
    stream.next_in = reinterpret_cast<Bytef*>(buffer_.data() + used_);
    stream.avail_in = static_cast<uInt>(waiting().size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    used_ = buffer_.size() - stream.avail_in;
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END)
      refuse("{}: the gzip data is damaged or cut short. Fetch the file again.", name_);
    // Gzip files can be joined. Anything else after the end is padding.
    if (status == Z_STREAM_END) has_ended_ = !starts_gzip() || inflateReset(&stream) != Z_OK;
  }
  return bytes.size() - stream.avail_out;
}

std::size_t ByteSource::read(std::span<char> bytes) {
  if (is_gzip()) return unzip(bytes);
  const std::size_t count = waiting().copy(bytes.data(), bytes.size());
  used_ += count;
  return count + fetch(bytes.subspan(count));
}

}  // namespace slpforge
