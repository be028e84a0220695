#include "tables/text_source.hpp"

#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "base/fail.hpp"
#include "base/file.hpp"
#include "tables/workbook.hpp"

namespace slpforge {
namespace {

using namespace std::string_view_literals;

constexpr unsigned kPieceBytes = 1U << 20U;

gzFile open_text(const std::filesystem::path& path) {
  if (path != "-") require_file(path);
  gzFile file = path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb");
  if (file == nullptr)
    refuse("{}: cannot be opened: {}.", path.string(), std::generic_category().message(errno));

  return file;
}

}  // namespace

TextSource::TextSource(const std::filesystem::path& path, const std::string& name, std::size_t sheet)
    : name_(!name.empty() ? name
            : path == "-" ? "standard input"
                          : path.string()),
      file_(open_text(path), gzclose) {
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  if (!unknown) size_ = static_cast<double>(size);
  // A folder may hold many thousands of small files, and fresh memory costs more than reading them.
  const auto enough = static_cast<unsigned>(std::clamp<std::uintmax_t>(size, 4096, kPieceBytes));
  gzbuffer(file_.get(), enough / 4);
  piece_bytes_ = gzdirect(file_.get()) != 0 ? enough : kPieceBytes;
  if (const std::unique_ptr<Workbook> workbook = Workbook::open(path, name_)) {
    workbook->write_as_csv(sheet, [&](std::string_view csv) { pending_ += csv; });
    file_.reset();
    return;
  }
  read_bytes(pending_);
  detect_encoding();
}

void TextSource::detect_encoding() {
  if (pending_.starts_with("PK\x03\x04") || pending_.starts_with("\xD0\xCF\x11\xE0")) {
    refuse(
        "{}: this is an archive, or a workbook in a pipe or in gzip. Give the workbook or the CSV file "
        "itself.",
        name_);
  }
  if (pending_.starts_with("\x89HDF"))
    refuse("{}: this is an HDF5 file, and a CSV file is needed here.", name_);
  const auto drop = [&](std::string_view mark) {
    const bool marked = pending_.starts_with(mark);
    if (marked) pending_.erase(0, mark.size());
    return marked;
  };
  // Without a mark, UTF-16 shows in the zero bytes of its first ASCII letters.
  const auto zeros_from = [&](std::size_t at) {
    return pending_.size() >= 4 && pending_[at] == '\0' && pending_[at + 2] == '\0' &&
           pending_[1 - at] != '\0';
  };
  if (drop("\xFF\xFE\0\0"sv)) {
    decoder_.emplace("UTF-32LE");
  } else if (drop("\xFF\xFE") || zeros_from(1)) {
    decoder_.emplace("UTF-16LE");
  } else if (drop("\xFE\xFF") || zeros_from(0)) {
    decoder_.emplace("UTF-16BE");
  } else if (pending_.find('\0') < 1024) {
    refuse("{}: this is not a text file. Give a CSV file, plain or gzipped.", name_);
  }
  while (drop("\xEF\xBB\xBF")) {
  }
}

bool TextSource::read_bytes(std::string& bytes) {
  if (!file_) return false;
  const std::size_t before = bytes.size();
  bytes.resize(before + piece_bytes_);
  const int count = gzread(file_.get(), &bytes[before], piece_bytes_);
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO) refuse("{}: cannot be read: {}.", name_, std::generic_category().message(errno));
  // Z_BUF_ERROR may pass while more can be read. Only at the end does it mean that the data stops too soon.
  const bool may_go_on = status == Z_BUF_ERROR && count == static_cast<int>(piece_bytes_);
  if (count < 0 || (status != Z_OK && !may_go_on))
    refuse("{}: the gzip data is damaged or cut short. Fetch the file again.", name_);
  bytes.resize(before + count);
  if (size_ > 0.0) limit_expansion(unpacked_ += count, gzoffset(file_.get()), name_);
  return count > 0;
}

bool TextSource::read(std::string& text) {
  if (!decoder_) {
    if (pending_.empty()) return read_bytes(text);
    text += pending_;
    pending_.clear();
    return true;
  }
  const bool more = read_bytes(pending_);
  if (pending_.empty()) return false;
  std::string_view rest = pending_;
  if (!decoder_->decode(rest, text) || (!more && !rest.empty())) {
    refuse("{}: it starts as UTF-16, but is damaged or cut short. Save it again as UTF-8.", name_);
  }
  pending_ = std::string(rest);
  return true;
}

double TextSource::share_read() const {
  return size_ > 0.0 && file_ ? std::min(1.0, static_cast<double>(gzoffset(file_.get())) / size_) : 0.0;
}

}  // namespace slpforge
