#include "derive/saved_cells.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/checksum.hpp"
#include "base/file.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

constexpr int kCellFormatVersion = 1;
constexpr std::string_view kCellPrefix = "cell-";

std::vector<fs::path> cell_files(const fs::path& folder) {
  std::vector<fs::path> files;
  if (!fs::is_directory(folder)) return files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().filename().string().starts_with(kCellPrefix)) files.push_back(entry.path());
  }
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace

RunIdentity RunIdentity::of(const std::string& options, const std::vector<InputFile>& inputs) {
  std::string files;
  for (const InputFile& input : inputs) files += input.role + " " + input.checksum + "\n";
  return {checksum_of_text(files), checksum_of_text(std::string(version()) + options)};
}

std::string_view difference(const RunIdentity& a, const RunIdentity& b) {
  return a.inputs != b.inputs ? "other input files" : "other options, or another version of slpforge";
}

std::string cell_name(std::size_t index) { return fmt::format("{}{:05}.txt", kCellPrefix, index); }

std::ptrdiff_t count_saved_cells(const fs::path& folder) {
  const std::vector<fs::path> files = cell_files(folder);
  return std::count_if(files.begin(), files.end(),
                       [](const fs::path& file) { return file.extension() == ".txt"; });
}

void SavedCells::load(GridResults& results) const {
  for (const fs::path& file : cell_files(folder_)) {
    if (file.extension() != ".txt") continue;  // A write that was cut off.
    const std::string bytes = read_text(file);
    const std::size_t end = std::min(bytes.find('\n'), bytes.size());
    const Json header =
        parse_versioned_json(std::string_view(bytes).substr(0, end), file.string(), kCellFormatVersion);
    const auto index =
        static_cast<std::size_t>(parse_integer(file.stem().string().substr(kCellPrefix.size())).value_or(-1));
    const std::optional<CellResult> result =
        decode_cell_result(std::string_view(bytes).substr(std::min(end + 1, bytes.size())));
    if (!fits_own_checksum(header) || !result || header.at("cell") != index)
      refuse("{}: it is damaged. Delete it, and the cell is computed again.", file.string());
    if (const RunIdentity theirs{header.at("inputs"), header.at("options")};
        theirs != identity_ || index >= results.size()) {
      refuse("{}: this checkpoint comes from {}. Run the command that made it, or delete it to start anew.",
             folder_.string(), difference(theirs, identity_));
    }
    results[index] = result;
  }
}

void SavedCells::save(std::size_t index, const CellResult& result) const {
  fs::create_directories(folder_);
  const fs::path path = folder_ / cell_name(index);
  const fs::path draft = path.string() + ".partial";
  const Json header = with_own_checksum({{"format_version", kCellFormatVersion},
                                         {"cell", index},
                                         {"inputs", identity_.inputs},
                                         {"options", identity_.options}});
  File file(draft, File::Mode::kCreate);
  file.append(header.dump() + "\n" + encode(result));
  file.sync();
  fs::rename(draft, path);
}

void SavedCells::remove() const {
  for (const fs::path& file : cell_files(folder_)) fs::remove(file);
  std::error_code not_empty;
  if (fs::is_directory(folder_)) fs::remove(folder_, not_empty);
}

}  // namespace slpforge
