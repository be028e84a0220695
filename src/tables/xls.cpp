// The workbooks of Excel 97 to 2003, which FreeXL reads.
#include <freexl.h>
#include <cmath>
#include <memory>
#include <string>

#include "base/fail.hpp"
#include "tables/sheet_text.hpp"
#include "tables/workbook.hpp"

namespace slpforge {
namespace {

std::string text_of_xls_cell(const FreeXL_CellValue& cell) {
  if (cell.type == FREEXL_CELL_NULL) return "";
  if (cell.type == FREEXL_CELL_INT) return std::to_string(cell.value.int_value);
  if (cell.type != FREEXL_CELL_DOUBLE) return cell.value.text_value != nullptr ? cell.value.text_value : "";
  const double number = cell.value.double_value;
  return std::abs(number) < 1e15 && number == std::floor(number)
             ? fmt::format("{:.0f}", number)
             : SheetText::number(fmt::format("{}", number));
}

class Xls : public Workbook {
 public:
  Xls(const std::filesystem::path& path, const std::string& name) : Workbook(path, name) {
    const void* handle = nullptr;
    const int status = freexl_open(path.c_str(), &handle);
    handle_.reset(handle);
    check(status);
    check(info(FREEXL_BIFF_PASSWORD) == FREEXL_BIFF_OBFUSCATED ? FREEXL_INVALID_INFO_ARG : FREEXL_OK);
    from_1904_ = info(FREEXL_BIFF_DATEMODE) == FREEXL_BIFF_DATEMODE_1904;
    for (unsigned sheet = 0; sheet < info(FREEXL_BIFF_SHEET_COUNT); ++sheet) {
      const char* title = nullptr;
      check(freexl_get_worksheet_name(handle, static_cast<unsigned short>(sheet), &title));
      sheets_.emplace_back(title != nullptr ? title : "");
    }
  }

  void write_as_csv(std::size_t sheet, const TextSink& sink) const override {
    unsigned rows = 0;
    unsigned short columns = 0;
    check(freexl_select_active_worksheet(handle_.get(), static_cast<unsigned short>(sheet)));
    check(freexl_worksheet_dimensions(handle_.get(), &rows, &columns));
    SheetText text(sink, path_, name_);
    for (unsigned row = 0; row < rows; ++row) {
      for (unsigned short column = 0; column < columns; ++column) {
        FreeXL_CellValue cell{};
        check(freexl_get_cell_value(handle_.get(), row, column, &cell));
        text.put(column, text_of_xls_cell(cell));
      }
      text.end_row();
    }
    text.finish();
  }

 private:
  void check(int status) const {
    if (status != FREEXL_OK)
      refuse("{}: this is an encrypted or damaged workbook, or another Office file. Save it as xlsx or CSV.",
             name_);
  }

  [[nodiscard]] unsigned info(unsigned short what) const {
    unsigned value = 0;
    check(freexl_get_info(handle_.get(), what, &value));
    return value;
  }

  std::unique_ptr<const void, int (*)(const void*)> handle_{nullptr, freexl_close};
};

}  // namespace

std::unique_ptr<Workbook> open_xls(const std::filesystem::path& path, const std::string& name) {
  return std::make_unique<Xls>(path, name);
}

}  // namespace slpforge
