#include "tables/text_source.hpp"

#include <algorithm>
#include <system_error>

#include "base/fail.hpp"
#include "tables/workbook.hpp"

namespace slpforge {
namespace {

using namespace std::string_view_literals;

constexpr unsigned kPieceBytes = 1U << 20U;

}  // namespace

TextSource::TextSource(const std::filesystem::path& path, const std::string& name, std::size_t sheet)
    : name_(!name.empty() ? name
            : path == "-" ? "standard input"
                          : path.string()) {
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  if (!unknown) size_ = static_cast<double>(size);
  // A folder may hold many thousands of small files, and fresh memory costs more than reading them.
  const auto enough = static_cast<unsigned>(std::clamp<std::uintmax_t>(size, 4096, kPieceBytes));
  piece_bytes_ = file_.emplace(path, name_, enough / 4).is_gzip() ? kPieceBytes : enough;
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
  const std::size_t count = file_->read(std::span(bytes).subspan(before));
  bytes.resize(before + count);
  if (size_ > 0.0) limit_expansion(unpacked_ += static_cast<std::int64_t>(count), file_->bytes_used(), name_);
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
  return size_ > 0.0 && file_ ? std::min(1.0, static_cast<double>(file_->bytes_used()) / size_) : 0.0;
}

}  // namespace slpforge
