// Writes a workbook.
#pragma once

#include <fmt/format.h>
#include <xlsxwriter.h>
#include <algorithm>
#include <filesystem>
#include <memory>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {

/// Text is always written as a string, so no name can become a formula.
class Book {
 public:
  explicit Book(const std::filesystem::path& path) : path_(path), name_(path.filename().string()) {
    const std::string folder = absolute(path).parent_path().string();
    lxw_workbook_options options{};
    options.tmpdir = const_cast<char*>(folder.c_str());
    book_.reset(workbook_new_opt(path.c_str(), &options));
    if (!book_) throw std::bad_alloc();
    lxw_doc_properties properties{};
    properties.created = 315'532'800;  // A fixed date, so that one model gives the same bytes.
    workbook_set_properties(book_.get(), &properties);
    format_set_bold(bold_ = workbook_add_format(book_.get()));
    format_set_num_format(decimals_ = workbook_add_format(book_.get()), "0.000");
  }

  /// A sheet's name has at most 31 letters, lacks some marks, and is unlike the others whatever its case.
  void add_sheet(std::string name, double first_width) {
    std::replace_if(
        name.begin(), name.end(),
        [](char c) {
          return std::string_view("[]:*?/\\'").find(c) != std::string_view::npos || (c >= 0 && c < ' ');
        },
        '_');
    std::size_t size = std::min<std::size_t>(name.size(), 24);
    while (size < name.size() && size > 0 && (static_cast<unsigned char>(name[size]) & 0xC0U) == 0x80U)
      --size;
    std::string unique = name.substr(0, size);
    for (int copy = 2; unique.empty() || !taken_.insert(fold_case(unique)).second; ++copy)
      unique = fmt::format("{} ({})", name.substr(0, size), copy);
    sheet_ = workbook_add_worksheet(book_.get(), unique.c_str());
    if (sheet_ == nullptr) throw RunError(fmt::format("{}: cannot add the sheet {}.", name_, quote(unique)));
    worksheet_set_column(sheet_, 0, 0, first_width, nullptr);
    worksheet_set_column(sheet_, 1, 255, 14.0, nullptr);
  }

  void text(std::size_t row, std::size_t column, const std::string& value, bool is_bold = false) {
    check(worksheet_write_string(sheet_, row, column, value.c_str(), is_bold ? bold_ : nullptr));
  }
  void number(std::size_t row, std::size_t column, double value, bool is_rounded = true) {
    check(worksheet_write_number(sheet_, row, column, value, is_rounded ? decimals_ : nullptr));
  }
  void header(std::size_t row, const std::vector<std::string>& names, std::size_t first = 0) {
    for (std::size_t column = 0; column < names.size(); ++column)
      text(row, first + column, names[column], true);
    worksheet_freeze_panes(sheet_, row + 1, first);
  }
  void close();

 private:
  /// Letters beyond ASCII all count as one, as their case is not known here.
  static std::string fold_case(const std::string& name) {
    std::string folded = lower(name);
    std::replace_if(
        folded.begin(), folded.end(), [](char c) { return static_cast<unsigned char>(c) >= 0x80; }, '?');
    return folded;
  }

  void check(lxw_error status) const {
    if (status != LXW_NO_ERROR)
      throw RunError(fmt::format("{}: cannot be written: {}", name_, lxw_strerror(status)));
  }

  std::filesystem::path path_;
  std::string name_;
  std::unique_ptr<lxw_workbook, void (*)(lxw_workbook*)> book_{nullptr, lxw_workbook_free};
  lxw_worksheet* sheet_ = nullptr;
  lxw_format* bold_ = nullptr;
  lxw_format* decimals_ = nullptr;
  std::set<std::string> taken_ = {"history"};
};

}  // namespace slpforge
