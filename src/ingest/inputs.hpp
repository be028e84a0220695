// From what the user names to plain files: folders, standard input, archives and workbooks.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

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

/// A file that the user has named, or that lies in a folder that they have named.
struct NamedFile {
  std::filesystem::path path;
  /// 0 for a pipe.
  std::uintmax_t bytes = 0;
  /// A document, a picture or a hidden file in a folder.
  bool is_by_product = false;
};

/// In place of each folder its files, in the order of their names. "-" is standard input.
std::vector<NamedFile> list_files(const std::vector<std::filesystem::path>& paths);

/// Calls `visit` for a file, or for each in it, in the order of the archive. What has to be unpacked passes
/// through files whose names start with `scratch`. By-products go to `pass_over`.
void for_each_input(const NamedFile& file, const std::filesystem::path& scratch,
                    const std::function<void(const Input&)>& visit,
                    const std::function<void(const std::string&)>& pass_over);

}  // namespace slpforge
