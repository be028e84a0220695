#include "derive/grid_search.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace slpforge {
namespace {

/// A grid with more is large enough for one more fit not to matter.
constexpr std::size_t kMostKeptBytes = std::size_t{16} << 20U;

/// Roughly.
std::size_t bytes_of(const Profiles& profiles) {
  const Model& model = profiles.model;
  std::size_t bytes = 2 * profiles.profile_of.size() * sizeof(int) +
                      model.profiles.size() * (sizeof(Profile) + model.calendar.size() * sizeof(int));
  for (const Matrix<double>& patterns : model.patterns) bytes += 2 * patterns.values().size_bytes();
  return bytes;
}

/// The cells of the part that are not yet known.
std::vector<std::size_t> open_cells(const Recipe& recipe, const GridControl& control) {
  std::vector<std::size_t> open = cells_of_part(recipe, control);
  std::erase_if(open,
                [&](std::size_t index) { return index < control.known.size() && control.known[index]; });
  return open;
}

Plan make_plan(const Layout& layout, const Recipe& recipe, const Engine& engine, const GridControl& control) {
  layout.require_whole_minutes();
  recipe.check();
  // All ranks must come to the same plan, though their nodes may differ.
  std::array<std::int64_t, 2> least = {
      static_cast<std::int64_t>(std::min<std::size_t>(engine.memory_bytes, INT64_MAX)),
      -omp_get_max_threads()};
  engine.ranks.all_reduce(least, Reduce::kMin);
  return plan_derivation(
      layout, recipe,
      {engine.ranks.size(), static_cast<int>(-least[1]), static_cast<std::size_t>(least[0]),
       open_cells(recipe, control).size(), control.rank_groups});
}

}  // namespace

std::vector<std::size_t> cells_of_part(const Recipe& recipe, const GridControl& control) {
  const std::vector<Cell> cells = list_cells(recipe);
  std::vector<std::size_t> all(cells.size());
  std::iota(all.begin(), all.end(), 0);
  return deal_cells(cells, all, control.parts)[control.part];
}

GridSearch::GridSearch(const Layout& layout, const Recipe& recipe, const Engine& world,
                       const GridControl& control)
    : world_(world),
      control_(control),
      plan_(make_plan(layout, recipe, world, control)),
      ranks_(world.ranks.split(group())),
      engine_(world.among(*ranks_)) {}

GridResults GridSearch::run(const Study& study, KeptFits* kept) const {
  const Recipe& recipe = study.options.recipe;
  const std::vector<Cell> cells = list_cells(recipe);
  GridResults results = control_.known;
  results.resize(cells.size());
  const auto hands = deal_cells(cells, open_cells(recipe, control_), plan_.rank_groups);
  if (const std::vector<std::size_t>& hand = hands[group()]; !hand.empty()) {
    Training fitting(study.panel, study.population.training_kwh, study.split.fitting, recipe, study.year,
                     study.weather);
    if (kept != nullptr) kept->baseline = fitting.baseline();
    std::size_t kept_bytes = 0;
    run_cells(fitting, study.sample.attributes, study.held_out, study.test, hand,
              [&](std::size_t index, CellResult result, FittedCell fitted) {
                if (control_.save && ranks_->rank() == 0) control_.save(index, result);
                results[index] = std::move(result);
                kept_bytes += bytes_of(fitted.profiles);
                if (kept != nullptr && kept_bytes <= kMostKeptBytes) kept->cells[index] = std::move(fitted);
              });
  }
  if (plan_.rank_groups > 1) share_results(results, world_.ranks);
  return results;
}

}  // namespace slpforge
