// The parts of a job array.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "derive/saved_cells.hpp"

namespace slpforge {

/// One share of a job array, with what it takes to finish the run.
struct Part {
  int number = 1;
  int count = 1;
  RunIdentity identity;
  /// With absolute paths, as are those among the options.
  std::vector<std::string> stores;
  /// The options that were given and shape the result, by their names.
  std::map<std::string, std::string> settings;
};

const std::vector<std::string>& part_entries();
void write_part(const std::filesystem::path& folder, const Part& part, const GridResults& results);

/// Refuses parts that are missing, given twice, or of different runs. Returns the first.
Part check_parts(const std::vector<std::filesystem::path>& folders);
/// The cells of all parts, which must be of this run and fill the grid.
GridResults load_parts(const std::vector<std::filesystem::path>& folders, const RunIdentity& identity,
                       std::size_t cells);

}  // namespace slpforge
