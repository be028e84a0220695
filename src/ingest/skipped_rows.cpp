#include "ingest/skipped_rows.hpp"

#include <span>

#include "base/fail.hpp"
#include "base/option_names.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {
namespace {

constexpr std::string_view kSkippedHeader = "file,line,reason,row\n";

}  // namespace

CsvWriter& SkippedRows::file() {
  if (!file_) file_.emplace(path_).copy_rows(kSkippedHeader);
  return *file_;
}

void SkippedRows::add(const std::string& file, std::int64_t line, const std::string& reason,
                      std::string_view row) {
  if (path_.empty())
    refuse("{}: {} To leave such rows out, pass `bad_rows` skip.", place_of(file, line), reason);
  this->file().text(to_utf8(file)).integer(line).text(with_flags(reason)).text(to_utf8(row)).end_row();
  ++count_;
}

void SkippedRows::add(const SkippedPart& part) {
  if (part.rows == 0) return;
  const File source(part.path, File::Mode::kRead);
  std::string piece(std::size_t{1} << 20U, '\0');
  const auto end = static_cast<std::int64_t>(std::filesystem::file_size(part.path));
  for (auto offset = std::ssize(kSkippedHeader); offset < end; offset += std::ssize(piece)) {
    const std::size_t size = source.read(offset, std::as_writable_bytes(std::span(piece)));
    file().copy_rows(std::string_view(piece).substr(0, size));
  }
  count_ += part.rows;
}

SkippedPart SkippedRows::finish() {
  if (!path_.empty()) file().finish();
  file_.reset();
  return {path_.string(), count_};
}

bool lists_skipped_rows(const std::filesystem::path& path) {
  if (!is_regular_file(path)) return false;
  std::string start(kSkippedHeader.size(), '\0');
  File(path, File::Mode::kRead).read(0, std::as_writable_bytes(std::span(start)));
  return start == kSkippedHeader;
}

}  // namespace slpforge
