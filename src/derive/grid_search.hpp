// Sharing the grid among groups of ranks.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "derive/grid.hpp"
#include "derive/plan.hpp"
#include "derive/study.hpp"

namespace slpforge {

/// How a derivation's grid is shared and saved. None of it changes a result.
struct GridControl {
  /// Results that need not be computed again. It may be shorter than the grid.
  GridResults known;
  /// Called on one rank for each cell that is newly finished.
  std::function<void(std::size_t, const CellResult&)> save;
  /// Groups of ranks, each of which holds all readings and takes cells of its own. 0 chooses by the memory.
  int rank_groups = 0;
  /// For derive_part: which share of the grid, from 0, and of how many.
  int part = 0;
  int parts = 1;
};

/// Fits of the grid that are kept, so that the chosen cell need not be fitted to the same days again.
struct KeptFits {
  std::optional<Model> baseline;
  /// By their places in the grid. All ranks of a group keep the same.
  std::map<std::size_t, FittedCell> cells;
};

class GridSearch {
 public:
  /// Engine and control must outlive it.
  GridSearch(const Layout& layout, const Recipe& recipe, const Engine& world, const GridControl& control);

  /// That of this rank's group, which holds all readings.
  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] std::size_t working_bytes() const { return plan_.working_bytes; }
  [[nodiscard]] int group() const { return world_.ranks.rank() * plan_.rank_groups / world_.ranks.size(); }

  /// Computes the open cells, each on one group, and gives every rank all of them.
  [[nodiscard]] GridResults run(const Study& study, KeptFits* kept = nullptr) const;

 private:
  const Engine& world_;
  const GridControl& control_;
  Plan plan_;
  std::unique_ptr<Communicator> ranks_;
  Engine engine_;
};

/// The places in the grid of the cells that belong to the control's part.
std::vector<std::size_t> cells_of_part(const Recipe& recipe, const GridControl& control);

}  // namespace slpforge
