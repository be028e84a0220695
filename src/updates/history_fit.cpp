#include "updates/history_fit.hpp"

#include <span>
#include <string>
#include <utility>

#include "base/parallel.hpp"
#include "cluster/weighted_rows.hpp"
#include "derive/plan.hpp"
#include "derive/warnings.hpp"

namespace slpforge {
namespace {

std::span<const DayDigest> history_to(const UpdateState& state, Date last) {
  const std::span<const DayDigest> days =
      state.days_between(last - Days(state.options.history_days - 1), last);
  if (days.empty()) refuse("The history to {} has no readings.", format_date(last));
  return days;
}

}  // namespace

HistoryFit::HistoryFit(const UpdateState& state, Date last, const Engine& engine,
                       const std::function<Recipe(int)>& recipe_for)
    : source(state, history_to(state, last)),
      recipe(recipe_for(layout().customer_count())),
      panel(source, engine,
            working_bytes(layout(), recipe, blocks_per_rank(layout(), engine.ranks.size()), 1)),
      split(split_days(panel, {})),
      year(layout().clock, busiest_year(layout(), split.training)),
      population(find_population(panel, split, {}, recipe.seasonal_part_years, year)),
      daylight({}, layout(), split.training),
      training(panel, population.training_kwh, split.training, recipe, year, daylight) {}

std::vector<Clustering> HistoryFit::merge_prototypes(
    const Calendar& calendar, const FuzzyOptions& options,
    const std::function<void(const DayDigest&, WeightedRows&)>& add) const {
  std::vector<WeightedRows> of_type(calendar.size());
  for (const DayDigest& day : source.days())
    add(day, of_type[calendar.type_of(day.date, layout().clock.holidays)]);
  std::vector<Clustering> clusterings(calendar.size());
  for_each_in_parallel(clusterings.size(), [&](std::size_t type) {
    const auto& [rows, weights] = of_type[type];
    Matrix<float> patterns = rows.empty() ? Matrix<float>(1, layout().clock.slots, 1.0F)
                                          : cluster_weighted_rows(rows, weights, options).prototypes;
    const std::vector<float> first(patterns.row(0).begin(), patterns.row(0).end());
    while (static_cast<int>(patterns.rows()) < options.clusters)
      patterns.append(first);  // It gets no vote, as ties go to the first.
    clusterings[type] = {static_cast<int>(type), std::move(patterns)};
  });
  return clusterings;
}

Derivation HistoryFit::derivation_of(const TypedDays& days, const Cell& cell,
                                     const FittedCell& fitted) const {
  const FitWeather& weather = days.training().weather();
  Derivation result{fitted.profiles, days.training().baseline(),
                    settled_population(population, fitted.profiles, weather.known()), split};
  result.grid = {describe(cell, fitted)};
  result.diagnostics = fitted.diagnostics;
  result.coverage = coverage_by_day(panel);
  result.warnings = data_warnings(layout(), split, population, 1);
  result.zones = weather.zone_names();
  for (const std::string& warning : weather.warnings(layout(), split.training))
    result.warnings.push_back(warning);
  for (const std::string& warning : result_warnings(result, recipe)) result.warnings.push_back(warning);
  return result;
}

}  // namespace slpforge
