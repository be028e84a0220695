#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "tables/archive.hpp"

namespace slpforge {

/// An xlsx file, as the CSV that its sheets stand for.
class Workbook {
 public:
  /// For a zip archive.
  static bool is_one(const std::filesystem::path& path, const std::string& name);

  Workbook(std::filesystem::path path, std::string name);

  [[nodiscard]] const std::vector<std::string>& sheets() const { return sheets_; }

  /// Lines are the sheet's rows, and cells are parted by tabs. Dates and times become ISO 8601. Numbers have
  /// no decimal mark, as in 125e-2, so that any in text cells can have their own.
  void write_as_csv(std::size_t sheet, const TextSink& sink) const;

  /// How a cell shows its number.
  struct Style {
    bool date = false;
    bool time = false;
    int leading_zeros_to = 0;
  };

 private:
  void read_styles();

  std::filesystem::path path_;
  std::string name_;
  std::vector<std::string> sheets_;
  std::vector<std::string> members_;
  std::vector<std::string> strings_;
  std::vector<Style> styles_;
  bool from_1904_ = false;
};

}  // namespace slpforge
