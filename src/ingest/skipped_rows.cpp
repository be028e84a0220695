#include "ingest/skipped_rows.hpp"

#include <span>

#include "base/fail.hpp"
#include "base/option_names.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {

SkippedRows::SkippedRows(const std::filesystem::path& path) {
  if (!path.empty())
    file_.emplace(path, std::initializer_list<std::string_view>{"file", "line", "reason", "row"});
}

void SkippedRows::add(const std::string& file, std::int64_t line, const std::string& reason,
                      std::string_view row) {
  if (!file_) refuse("{}: {} To leave such rows out, pass `bad_rows` skip.", place_of(file, line), reason);
  file_->text(to_utf8(file)).integer(line).text(with_flags(reason)).text(to_utf8(row)).end_row();
  ++count_;
}

void SkippedRows::finish() {
  if (file_) file_->finish();
}

bool lists_skipped_rows(const std::filesystem::path& path) {
  constexpr std::string_view kHeader = "file,line,reason,row\n";
  if (!is_regular_file(path)) return false;
  std::string start(kHeader.size(), '\0');
  File(path, File::Mode::kRead).read(0, std::as_writable_bytes(std::span(start)));
  return start == kHeader;
}

}  // namespace slpforge
