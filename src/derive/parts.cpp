#include "derive/parts.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <map>
#include <optional>

#include "base/file.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

constexpr int kPartFormatVersion = 2;

Part read_part(const fs::path& folder) {
  if (!fs::exists(folder / "part.json")) {
    refuse("{}: this is not a finished part, as it has no part.json. Run derive with its `part` to the end.",
           folder.string());
  }
  const Json part = read_versioned_json(folder / "part.json", kPartFormatVersion);
  if (!fits_own_checksum(part))
    refuse("{}: it is damaged. Run this part again.", (folder / "part.json").string());
  if (!part.contains("settings"))
    refuse("{}: an earlier slpforge wrote it. Merge with that one, or run the parts again.", folder.string());
  return {part.at("part"),
          part.at("parts"),
          {part.at("inputs"), part.at("options")},
          part.at("stores"),
          part.at("settings")};
}

}  // namespace

const std::vector<std::string>& part_entries() {
  static const std::vector<std::string> kEntries = {"part.json", "cells"};
  return kEntries;
}

void write_part(const fs::path& folder, const Part& part, const GridResults& results) {
  const SavedCells cells(folder / "cells", part.identity);
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (const std::optional<CellResult>& result = results[index]) cells.save(index, *result);
  }
  write_text(folder / "part.json", to_text(with_own_checksum({{"format_version", kPartFormatVersion},
                                                              {"part", part.number},
                                                              {"parts", part.count},
                                                              {"inputs", part.identity.inputs},
                                                              {"options", part.identity.options},
                                                              {"stores", part.stores},
                                                              {"settings", part.settings}})));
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
      refuse("Part {0} of {1} is missing. Run derive with `part` {0}/{1}, and name it too.", number,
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
