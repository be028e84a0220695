#include "publish/saved_cells.hpp"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>

#include "base/file.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

constexpr int kFormatVersion = 1;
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

std::string cell_name(std::size_t index) { return fmt::format("{}{:05}.txt", kCellPrefix, index); }

std::string text_at(const Json& object, const char* key) {
  const auto found = object.find(key);
  return found != object.end() && found->is_string() ? found->get<std::string>() : "";
}

RunIdentity identity_in(const Json& object) {
  return {text_at(object, "inputs"), text_at(object, "options")};
}

std::string_view difference(const RunIdentity& a, const RunIdentity& b) {
  return a.inputs != b.inputs ? "other input files" : "other options, or another version of slpforge";
}

Part read_part(const fs::path& folder) {
  if (!fs::exists(folder / "part.json")) {
    refuse("{}: this is not a finished part, as it has no part.json. Run derive with its --part to the end.",
           folder.string());
  }
  const Json part = read_versioned_json(folder / "part.json", kFormatVersion);
  try {
    return {part.at("part"), part.at("parts"), identity_in(part), part.at("arguments")};
  } catch (const Json::exception&) {
    refuse("{}: it is damaged. Run this part again.", (folder / "part.json").string());
  }
}

}  // namespace

RunIdentity RunIdentity::of(const DeriveOptions& options, const std::vector<InputFile>& inputs) {
  std::string files;
  for (const InputFile& input : inputs) files += input.role + " " + input.checksum + "\n";
  return {checksum_of_text(files),
          checksum_of_text(std::string(version()) + describe_options(options).dump())};
}

void SavedCells::load(GridResults& results) const {
  for (const fs::path& file : cell_files(folder_)) {
    if (file.extension() != ".txt") continue;  // A write that was cut off.
    const std::string bytes = read_text(file);
    const std::size_t end = std::min(bytes.find('\n'), bytes.size());
    const RunIdentity theirs = identity_in(
        parse_versioned_json(std::string_view(bytes).substr(0, end), file.string(), kFormatVersion));
    if (theirs != identity_) {
      refuse("{}: this checkpoint comes from {}. Run the command that made it, or delete it to start anew.",
             folder_.string(), difference(theirs, identity_));
    }
    const auto index =
        static_cast<std::size_t>(parse_integer(file.stem().string().substr(kCellPrefix.size())).value_or(-1));
    const std::optional<CellResult> result =
        decode_cell_result(std::string_view(bytes).substr(std::min(end + 1, bytes.size())));
    if (!result || index >= results.size())
      refuse("{}: it is damaged. Delete it, and the cell is computed again.", file.string());
    results[index] = result;
  }
}

void SavedCells::save(std::size_t index, const CellResult& result) const {
  fs::create_directories(folder_);
  const fs::path path = folder_ / cell_name(index);
  const fs::path draft = path.string() + ".partial";
  const Json header = {
      {"format_version", kFormatVersion}, {"inputs", identity_.inputs}, {"options", identity_.options}};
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

const std::vector<std::string>& part_entries() {
  static const std::vector<std::string> kEntries = {"part.json", "cells"};
  return kEntries;
}

void write_part(const fs::path& folder, const Part& part, const GridResults& results) {
  const SavedCells cells(folder / "cells", part.identity);
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (const std::optional<CellResult>& result = results[index]) cells.save(index, *result);
  }
  write_text(folder / "part.json", to_text({{"format_version", kFormatVersion},
                                            {"part", part.number},
                                            {"parts", part.count},
                                            {"inputs", part.identity.inputs},
                                            {"options", part.identity.options},
                                            {"arguments", part.arguments}}));
}

Part check_parts(const std::vector<fs::path>& folders) {
  Part first = read_part(folders.at(0));
  std::map<int, fs::path> seen;
  for (const fs::path& folder : folders) {
    const Part part = read_part(folder);
    if (part.identity != first.identity) {
      refuse("{} comes from {} than {}. Merge the parts of one run.", folder.string(),
             difference(part.identity, first.identity), folders[0].string());
    }
    if (part.count != first.count) {
      refuse("{} is one of {} parts, but {} is one of {}. Merge the parts of one run.", folder.string(),
             part.count, folders[0].string(), first.count);
    }
    if (const auto [other, is_new] = seen.try_emplace(part.number, folder); !is_new) {
      refuse("{} and {} are both part {}. Name each part once.", other->second.string(), folder.string(),
             part.number);
    }
  }
  for (int number = 1; number <= first.count; ++number) {
    if (!seen.contains(number))
      refuse("Part {0} of {1} is missing. Run derive with --part {0}/{1}, and name it too.", number,
             first.count);
  }
  return first;
}

GridResults load_parts(const std::vector<fs::path>& folders, const RunIdentity& identity, std::size_t cells) {
  if (const RunIdentity theirs = read_part(folders.at(0)).identity; theirs != identity) {
    refuse("{}: the parts were made from {} than there are now. Restore those, or run the parts again.",
           folders[0].string(), difference(theirs, identity));
  }
  GridResults results(cells);
  for (const fs::path& folder : folders) SavedCells(folder / "cells", identity).load(results);
  const auto missing =
      std::find_if(results.begin(), results.end(), [](const auto& result) { return !result; });
  if (missing != results.end())
    refuse("No part has cells/{}. Run the parts again.", cell_name(missing - results.begin()));
  return results;
}

}  // namespace slpforge
