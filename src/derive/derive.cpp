#include "derive/derive.hpp"

#include <omp.h>

#include <numeric>

#include "derive/classes.hpp"
#include "derive/plan.hpp"
#include "derive/selection.hpp"
#include "derive/warnings.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

std::vector<std::size_t> cells_of_part(const Recipe& recipe, const GridControl& control) {
  const std::vector<Cell> cells = list_cells(recipe);
  std::vector<std::size_t> all(cells.size());
  std::iota(all.begin(), all.end(), 0);
  return deal_cells(cells, all, control.parts)[control.part];
}

/// Those of them that are not yet known.
std::vector<std::size_t> open_cells(const Recipe& recipe, const GridControl& control) {
  std::vector<std::size_t> open = cells_of_part(recipe, control);
  std::erase_if(open,
                [&](std::size_t index) { return index < control.known.size() && control.known[index]; });
  return open;
}

Plan make_plan(const Layout& layout, const DeriveOptions& options, const Engine& engine,
               const GridControl& control) {
  layout.require_whole_minutes();
  options.recipe.check();
  // All ranks must come to the same plan, though their nodes may differ.
  std::array<std::int64_t, 2> least = {
      static_cast<std::int64_t>(std::min<std::size_t>(engine.memory_bytes, INT64_MAX)),
      -omp_get_max_threads()};
  engine.ranks.all_reduce(least, Reduce::kMin);
  return plan_derivation(
      layout, options.recipe,
      {engine.ranks.size(), static_cast<int>(-least[1]), static_cast<std::size_t>(least[0]),
       open_cells(options.recipe, control).size(), control.rank_groups});
}

/// A derivation on one group of ranks, which holds all readings.
class Deriver {
 public:
  Deriver(const Source& source, const DeriveOptions& options, const Engine& world, const GridControl& control)
      : options_(options),
        recipe_(options.recipe),
        control_(control),
        world_(world),
        plan_(make_plan(source.layout(), options, world, control)),
        group_ranks_(world.ranks.split(group_of(world.ranks.rank()))),
        engine_{world.backend, *group_ranks_, world.progress, world.memory_bytes, world.stop_requested},
        panel_(source, engine_, plan_.working_bytes),
        split_(split_days(panel_, options.split)),
        year_(layout().clock, busiest_year(layout(), split_.training)),
        population_(find_population(panel_, split_, options.annual, recipe_.seasonal_part_years, year_)),
        portfolios_(draw_portfolios(layout(), population_.training_kwh, recipe_.portfolio_size,
                                    recipe_.clustering.seed)),
        held_out_(panel_, population_.training_kwh, split_.held_out, portfolios_, population_.part_years),
        test_(panel_, population_.test_kwh, split_.test, portfolios_, population_.part_years) {
    if (population_.included < recipe_.min_customers) {
      refuse(
          "Only {} can be used, and a profile needs {}. Pass --min-customers {} if the result need not be "
          "published.",
          counted(population_.included, "customer"), recipe_.min_customers, population_.included);
    }
    warn(data_warnings(layout(), split_, population_, list_cells(recipe_).size()));
    if (options.groups.empty()) return;
    classes_ = match_classes(layout(), population_, options.groups, recipe_.min_customers);
    warn(classes_->warnings);
  }

  /// Computes the open cells, each on one group, and gives every rank all of them.
  GridResults search_grid() {
    const std::vector<Cell> cells = list_cells(recipe_);
    GridResults results = control_.known;
    results.resize(cells.size());
    const auto hands = deal_cells(cells, open_cells(recipe_, control_), plan_.rank_groups);
    if (const std::vector<std::size_t>& hand = hands[group_of(world_.ranks.rank())]; !hand.empty()) {
      Training fitting(panel_, population_.training_kwh, split_.fitting, recipe_, year_);
      run_cells(fitting, held_out_, test_, hand, [&](std::size_t index, CellResult result) {
        if (control_.save && engine_.ranks.rank() == 0) control_.save(index, result);
        results[index] = std::move(result);
      });
    }
    if (plan_.rank_groups > 1) share_results(results, world_.ranks);
    return results;
  }

  std::optional<Derivation> run() {
    Derivation result;
    result.has_test = !split_.test.empty();
    // A single cell with a test period needs no held-out weeks, and its row of the grid is the final fit's.
    const bool needs_grid = list_cells(recipe_).size() > 1 || !result.has_test;
    if (needs_grid) {
      for (std::optional<CellResult>& cell : search_grid()) result.grid.push_back(std::move(cell.value()));
      result.chosen = choose_cell(result.grid);
    }
    if (group_of(world_.ranks.rank()) > 0) return std::nullopt;

    const Cell chosen = needs_grid ? result.grid[result.chosen].cell : list_cells(recipe_)[0];
    const CellResult row = refit(chosen, result);
    if (!needs_grid) result.grid.push_back(row);
    if (!result.has_test) score_on_held_out_weeks(result);
    if (options_.legacy) result.legacy_score = (result.has_test ? test_ : held_out_).score(*options_.legacy);
    result.population = population_;
    // The result outlives the panel, and its annual consumptions are used with its profiles.
    result.population.part_years.reset();
    if (population_.part_years) {
      result.population.training_kwh = population_.part_years->adjust(
          population_.training_kwh, result.profiles.model, result.profiles.profile_of);
    }
    result.split = split_;
    result.coverage = coverage_by_day(panel_);
    result.portfolios = portfolios_;
    warn(result_warnings(result, recipe_));
    result.warnings = warnings_;
    return result;
  }

 private:
  [[nodiscard]] const Layout& layout() const { return panel_.layout(); }
  [[nodiscard]] int group_of(int rank) const { return rank * plan_.rank_groups / world_.ranks.size(); }

  void warn(const std::vector<std::string>& warnings) {
    for (const std::string& warning : warnings) {
      world_.progress.warn(warning);
      warnings_.push_back(warning);
    }
  }

  /// Fits the cell, the baseline and the user's classes on all training days, and scores them on the test
  /// period.
  CellResult refit(Cell cell, Derivation& result) {
    world_.progress.advance("Fitting the chosen cell", 0.0);
    Training training(panel_, population_.training_kwh, split_.training, recipe_, year_);
    cell.fuzzifier = training.fuzzifier_for(cell);
    TypedDays days(training, training.calendar_for(cell));
    FittedCell fitted = fit_cell(days, cell);
    CellResult row = describe(cell, fitted);
    result.diagnostics = fitted.diagnostics;
    const Profiles& profiles = result.profiles = std::move(fitted.profiles);
    result.baseline = fit_baseline(panel_, population_.training_kwh, split_.training, year_);

    row.test = result.score = test_.score(profiles.model, profiles.profile_of);
    if (result.has_test && !result.score) {
      refuse(
          "No customer with training readings consumes anything in the test period. Check --test-from or "
          "--test-dates.");
    }
    result.baseline_score = test_.score(result.baseline);
    if (result.has_test)
      result.review = review_model(test_, profiles, result.baseline, recipe_.clustering.seed);
    if (profiles.without_curves)
      result.score_without_curves = test_.score(*profiles.without_curves, profiles.profile_of);
    if (classes_) {
      result.groups = {compile_groups(days, classes_->labels, classes_->names), std::nullopt};
      result.groups->score = test_.score(result.groups->profiles.model, classes_->labels);
    }
    return row;
  }

  void score_on_held_out_weeks(Derivation& result) {
    const CellResult& chosen = result.grid[result.chosen];
    result.score = chosen.held_out;
    result.score_without_curves = chosen.held_out_without_curves;
    if (!result.score) return;
    const Model baseline = fit_baseline(panel_, population_.training_kwh, split_.fitting, year_);
    result.baseline_score = held_out_.score(baseline);
    // The grid keeps scores and not models, so the chosen cell is fitted to its weeks again.
    Training fitting(panel_, population_.training_kwh, split_.fitting, recipe_, year_);
    TypedDays days(fitting, fitting.calendar_for(chosen.cell));
    result.review =
        review_model(held_out_, fit_cell(days, chosen.cell).profiles, baseline, recipe_.clustering.seed);
    if (!classes_) return;
    result.groups->score =
        held_out_.score(compile_groups(days, classes_->labels, classes_->names).model, classes_->labels);
  }

  const DeriveOptions& options_;
  const Recipe& recipe_;
  const GridControl& control_;
  const Engine& world_;
  Plan plan_;
  std::unique_ptr<Communicator> group_ranks_;
  Engine engine_;
  Panel panel_;
  Split split_;
  ReferenceYear year_;
  Population population_;
  Portfolios portfolios_;
  Scorer held_out_;
  Scorer test_;
  std::optional<Classes> classes_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::optional<Derivation> derive(const Source& source, const DeriveOptions& options, const Engine& engine,
                                 const GridControl& control) {
  return Deriver(source, options, engine, control).run();
}

GridResults derive_part(const Source& source, const DeriveOptions& options, const Engine& engine,
                        const GridControl& control) {
  GridResults results = Deriver(source, options, engine, control).search_grid();
  // A checkpoint may hold cells of other parts.
  GridResults own(results.size());
  for (const std::size_t index : cells_of_part(options.recipe, control))
    own[index] = std::move(results[index]);
  return own;
}

AssignedModel with_assignments(const Layout& layout, const Derivation& result) {
  AssignedModel assigned{result.profiles.model, result.baseline, {}};
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    const int profile = result.profiles.profile_of[customer];
    if (profile >= 0)
      assigned.assignments.push_back(
          {layout.customers[customer], 0.0, assigned.model.profiles[profile].name});
  }
  return assigned;
}

}  // namespace slpforge
