#include "tables/workbook.hpp"

#include <span>

#include "base/fail.hpp"
#include "base/file.hpp"

namespace slpforge {

std::unique_ptr<Workbook> Workbook::open(const std::filesystem::path& path, const std::string& name) {
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown)) return nullptr;
  std::string start(4, '\0');
  File(path, File::Mode::kRead).read(0, std::as_writable_bytes(std::span(start)));
  std::unique_ptr<Workbook> workbook;
  if (start == "\xD0\xCF\x11\xE0") workbook = open_xls(path, name);
  if (start == "PAR1") workbook = open_parquet(path, name);
  if (start.starts_with("PK") && Archive::is_one(path)) {
    bool is_open_document = false;
    for (Archive archive(path, name); !workbook && archive.next();) {
      is_open_document |= archive.member() == "mimetype";
      if (archive.member() == "xl/workbook.xml") workbook = open_xlsx(path, name);
    }
    if (!workbook && is_open_document && Archive(path, name).find("content.xml"))
      workbook = open_ods(path, name);
  }
  if (workbook && workbook->sheets().empty()) refuse("{}: the workbook has no sheet. Save it again.", name);
  return workbook;
}

}  // namespace slpforge
