// The method, from readings to a scored model. Start at derive().
#include "derive/derive.hpp"

#include <utility>

#include "derive/class_profiles.hpp"
#include "derive/class_tree.hpp"
#include "derive/selection.hpp"
#include "derive/warnings.hpp"
#include "model/profile_choice.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

/// A cell's model and those that it is compared with, all fitted to the same days.
struct Fit {
  Cell cell;  ///< With its fuzzifier chosen.
  FittedCell fitted;
  Model baseline;
  std::optional<Profiles> groups;
  std::vector<Precision> precision;
};

Fit fit_on(const Study& study, const std::vector<int>& layers, Cell cell, bool is_final) {
  const CustomerYears& annual_kwh = study.population.training_kwh;
  Training training(study.panel, annual_kwh, layers, study.options.recipe, study.year, study.weather);
  cell.fuzzifier = training.fuzzifier_for(cell);
  TypedDays days(training, training.calendar_for(cell));
  Fit fit{cell, std::move(fit_cells(days, {&cell, 1}, study.sample.attributes)[0]), training.baseline()};
  if (study.classes) {
    fit.groups = compile_groups(days, NamedGroups{study.classes->labels, study.classes->names});
    const std::string& column = study.options.group_column;
    const bool is_taken =
        is_column_of_classes(column) || attribute_key(column) == attribute_key(kAnnualAttribute);
    for (const std::string& name : study.classes->names)
      fit.groups->model.classes.push_back(
          {name, {{.attribute = is_taken ? "group" : column, .values = {name}}}});
  }
  if (!is_final) return fit;
  const Recipe& recipe = study.options.recipe;
  if (recipe.can_have_classes() && !recipe.by_classes)
    add_classes(fit.fitted.profiles, fit_classes(days, class_attributes(study), kMostClasses));
  fit.precision = precision_of(days, fit.fitted.profiles, study.sample.weights);
  return fit;
}

/// The fit has not seen the scorer's days.
void score(const Study& study, const Fit& fit, const Scorer& scorer, Derivation& result) {
  const Profiles& profiles = fit.fitted.profiles;
  const Standing standing = Standing::of(scorer, profiles.model, profiles.profile_of, &fit.baseline);
  result.score = standing.score;
  if (!result.score && result.has_test) {
    refuse(
        "No customer with training readings consumes anything in the test period. Check `test_from` or "
        "`test_dates`.");
  }
  if (!result.score) return;
  result.baseline_score = standing.baseline;
  result.score_at_normal_weather = standing.at_normal_weather;
  if (const std::optional<Scorer> market = study.market_scorer(result.has_test))
    result.market = Standing::of(*market, profiles.model, profiles.profile_of, &fit.baseline);
  if (result.has_test) {
    if (const std::optional<Score> level = study.level_scorer().score(profiles.model, profiles.profile_of))
      result.level_bias = level->bias();
  }
  result.review = review_model(scorer, profiles, fit.baseline, study.options.recipe.clustering.seed);
  if (profiles.without_curves)
    result.score_without_curves = scorer.score(*profiles.without_curves, profiles.profile_of);
  if (fit.groups) result.groups->score = scorer.score(fit.groups->model, fit.groups->profile_of);
  if (study.options.legacy) result.legacy_score = scorer.score(*study.options.legacy);
  result.worth = study.worth_of(scorer, profiles.model, profiles.profile_of, fit.baseline);
}

/// All but the grid and the scores.
Derivation result_of(const Study& study, const Fit& fit) {
  Derivation result{fit.fitted.profiles, fit.baseline,
                    settled_population(study.population, fit.fitted.profiles, study.weather.known()),
                    study.split, study.portfolios};
  result.diagnostics = fit.fitted.diagnostics;
  result.has_test = !study.split.test.empty();
  if (fit.groups) result.groups = {*fit.groups, std::nullopt};
  result.warnings = study.warnings;
  result.zones = study.weather.zone_names();
  result.coverage = coverage_by_day(study.panel);
  result.precision = fit.precision;
  result.plant = study.sample.plant;
  std::vector<bool> takes_part;
  for (const double kwh : latest_of_all(study.population.training_kwh, study.layout()))
    takes_part.push_back(kwh > 0.0);
  result.fallen =
      choose_profiles({result.profiles.model, {}, {}}, study.sample.attributes, takes_part).fallen;
  return result;
}

}  // namespace

std::optional<Derivation> derive(const Source& source, const DeriveOptions& options, const Engine& engine,
                                 const GridControl& control) {
  const GridSearch search(source.layout(), options.recipe, engine, control);
  const Study study(source, options, search.engine(), search.working_bytes());

  // A single cell with a test period needs no held-out weeks, and its row of the grid is the final fit's.
  const std::vector<Cell> cells = list_cells(options.recipe);
  std::vector<CellResult> grid;
  KeptFits kept;
  if (cells.size() > 1 || study.split.test.empty()) {
    for (std::optional<CellResult>& cell :
         search.run(study, study.split.test.empty() && !study.classes ? &kept : nullptr))
      grid.push_back(std::move(cell.value()));
  }
  if (search.group() > 0) return std::nullopt;
  const std::size_t chosen = grid.empty() ? 0 : choose_cell(grid);

  engine.progress.advance("Fitting the chosen cell", 0.0);
  const Fit fit = fit_on(study, study.split.training, grid.empty() ? cells[0] : grid[chosen].cell, true);
  Derivation result = result_of(study, fit);
  std::optional<Fit> without_held_out;
  if (result.has_test) {
    score(study, fit, study.test, result);
  } else if (grid[chosen].held_out) {
    without_held_out = kept.cells.contains(chosen)
                           ? Fit{fit.cell, std::move(kept.cells[chosen]), kept.baseline.value()}
                           : fit_on(study, study.split.fitting, fit.cell, false);
    score(study, *without_held_out, study.held_out, result);
  }
  const Fit* scored = result.has_test ? &fit : without_held_out ? &*without_held_out : nullptr;
  result.others =
      fit_other_series({study, fit.fitted.profiles, scored != nullptr ? &scored->fitted.profiles : nullptr,
                        scored != nullptr ? &scored->baseline : nullptr},
                       search.working_bytes(), result.warnings);

  result.unseen = score_unseen(study, fit.cell, result.profiles.model, fit.baseline);
  if (result.unseen) result.worth = result.unseen->worth;
  if (grid.empty()) grid.emplace_back(describe(fit.cell, fit.fitted)).test = result.score;
  result.grid = std::move(grid);
  result.chosen = chosen;
  if (result.worth && options.prices && options.prices->series && result.worth->model.priced_share < 0.99) {
    engine.progress.warn(result.warnings.emplace_back(fmt::format(
        "`price` covers {:.0f} % of the consumption that was scored. Its mean stands in for the rest.",
        100.0 * result.worth->model.priced_share)));
  }
  for (const std::string& warning : result_warnings(result, options.recipe))
    engine.progress.warn(result.warnings.emplace_back(warning));
  return result;
}

GridResults derive_part(const Source& source, const DeriveOptions& options, const Engine& engine,
                        const GridControl& control) {
  const GridSearch search(source.layout(), options.recipe, engine, control);
  GridResults results = search.run(Study(source, options, search.engine(), search.working_bytes()));
  // A checkpoint may hold cells of other parts.
  GridResults own(results.size());
  for (const std::size_t index : cells_of_part(options.recipe, control))
    own[index] = std::move(results[index]);
  return own;
}

Population settled_population(Population population, const Profiles& profiles, const KnownWeather* weather) {
  if (population.part_years)
    population.training_kwh = population.part_years->adjust(
        population.training_kwh, Forecaster(profiles.model, weather), profiles.profile_of);
  population.part_years.reset();
  population.totals.reset();
  for (int customer = 0; customer < std::ssize(population.weights); ++customer) {
    for (int year = 0; year < population.training_kwh.years(); ++year)
      population.training_kwh(year, customer) /= population.weights[customer];
  }
  return population;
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
