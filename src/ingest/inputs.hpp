// From what the user names to plain files: folders, standard input, archives and workbooks.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace slpforge {

/// A file that can be read more than once, plain or gzipped.
struct Input {
  std::filesystem::path path;
  /// For messages, such as "export.zip/march.csv".
  std::string name;
  /// The id of its customer, if it names none: its file's name without the endings.
  std::string stem;
  /// A workbook's sheets need not all hold readings.
  bool is_sheet = false;
  /// Its workbook counts days from 1904, and not from 1900.
  bool counts_from_1904 = false;
  /// Free for a reader's own use.
  std::filesystem::path scratch = {};
};

/// Calls `visit` for each file in `path`, in the order of names or of the archive. What has to be unpacked
/// passes through files whose names start with `scratch`. Documents, pictures and hidden files in folders and
/// archives go to `pass_over`.
void for_each_input(const std::filesystem::path& path, const std::filesystem::path& scratch,
                    const std::function<void(const Input&)>& visit,
                    const std::function<void(const std::string&)>& pass_over);

}  // namespace slpforge
