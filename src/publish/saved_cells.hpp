// Finished cells on disk: the checkpoint of a run, and the parts of a job array.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "profiles/derive.hpp"
#include "publish/summary.hpp"

namespace slpforge {

/// What a cell's result depends on. Ranks, threads, memory and paths are not part of it.
struct RunIdentity {
  std::string inputs;
  std::string options;

  static RunIdentity of(const DeriveOptions& options, const std::vector<InputFile>& inputs);
  bool operator==(const RunIdentity&) const = default;
};

/// A folder with a file for each finished cell. Each file is written whole or not at all, and says which run
/// it belongs to, so ranks can add to the folder side by side.
class SavedCells {
 public:
  SavedCells(std::filesystem::path folder, RunIdentity identity)
      : folder_(std::move(folder)), identity_(std::move(identity)) {}

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// Adds what the folder has to `results`, which has the grid's size. Refuses a file that is damaged or of
  /// another run.
  void load(GridResults& results) const;
  void save(std::size_t index, const CellResult& result) const;
  /// Removes the cells, and the folder unless something else has been put there.
  void remove() const;

 private:
  std::filesystem::path folder_;
  RunIdentity identity_;
};

/// One share of a job array, with what it takes to finish the run.
struct Part {
  int number = 1;
  int count = 1;
  RunIdentity identity;
  /// The arguments of derive that shape the result, with absolute paths.
  std::vector<std::string> arguments;
};

const std::vector<std::string>& part_entries();
void write_part(const std::filesystem::path& folder, const Part& part, const GridResults& results);

/// Refuses parts that are missing, given twice, or of different runs. Returns the first.
Part check_parts(const std::vector<std::filesystem::path>& folders);
/// The cells of all parts, which must be of this run and fill the grid.
GridResults load_parts(const std::vector<std::filesystem::path>& folders, const RunIdentity& identity,
                       std::size_t cells);

}  // namespace slpforge
