// Finished cells on disk: the checkpoint of a run, and the parts of a job array.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "derive/derive.hpp"
#include "derive/summary.hpp"

namespace slpforge {

/// What a cell's result depends on. Ranks, threads, memory and paths are not part of it.
struct RunIdentity {
  std::string inputs;
  std::string options;

  /// `options` is any text that tells the run's options from others.
  static RunIdentity of(const std::string& options, const std::vector<InputFile>& inputs);
  bool operator==(const RunIdentity&) const = default;
};

/// For a message: what `a` comes from that `b` does not.
std::string_view difference(const RunIdentity& a, const RunIdentity& b);

std::string cell_name(std::size_t index);

/// How many finished cells a folder holds, of whichever run.
std::ptrdiff_t count_saved_cells(const std::filesystem::path& folder);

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

}  // namespace slpforge
