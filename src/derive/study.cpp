#include "derive/study.hpp"

#include "derive/warnings.hpp"
#include "sample/spikes.hpp"

#include <algorithm>

namespace slpforge {
namespace {

std::vector<std::uint8_t> spikes_in_test(const Panel& panel, const Split& split,
                                         const Population& population) {
  std::vector<std::uint8_t> spikes(panel.layout().customers.size(), 0);
  if (split.test.empty()) return spikes;
  spikes = find_spikes(panel, all_layers(panel.layout()), population.training_kwh);
  for (const LeftOut& one : population.left_out) spikes[one.customer] = 0;
  return spikes;
}

}  // namespace

Study::Study(const Source& source, const DeriveOptions& derive_options, const Engine& engine,
             std::size_t working_bytes)
    : options(derive_options),
      panel(source, engine, working_bytes),
      split(split_days(panel, options.split)),
      year(layout().clock, busiest_year(layout(), split.training)),
      weather(options.weather, layout(), split.training),
      population(find_population(panel, split, options.annual, options.recipe.seasonal_part_years, year)),
      portfolios(draw_portfolios(layout(), population.training_kwh, options.recipe.portfolio_size,
                                 options.recipe.clustering.seed)),
      test_spikes(spikes_in_test(panel, split, population)),
      held_out(scorer_for(options.annual.source, false)),
      test(scorer_for(options.annual.source, true)) {
  const Recipe& recipe = options.recipe;
  if (population.included < recipe.min_customers) {
    refuse(
        "Only {} can be used, and a profile needs {}. Pass `min_customers` {} if the result need not be "
        "published.",
        counted(population.included, "customer"), recipe.min_customers, population.included);
  }
  warnings = data_warnings(layout(), split, population, list_cells(recipe).size());
  std::vector<int> used = split.training;
  used.insert(used.end(), split.test.begin(), split.test.end());
  for (const std::string& warning : weather.warnings(layout(), used)) warnings.push_back(warning);
  if (const auto first = std::find(test_spikes.begin(), test_spikes.end(), 1); first != test_spikes.end()) {
    warnings.push_back(
        fmt::format("The test errors leave out {} with an absurd spike in the test period, such as {}.",
                    counted(std::count(first, test_spikes.end(), 1), "customer"),
                    quote(layout().customers[first - test_spikes.begin()])));
  }
  if (!options.groups.empty()) {
    classes = match_classes(layout(), population, options.groups, recipe.min_customers);
    warnings.insert(warnings.end(), classes->warnings.begin(), classes->warnings.end());
  }
  for (const std::string& warning : warnings) engine.progress.warn(warning);
}

const Model* Study::mean_for_scoring() const {
  return options.recipe.scores_part_years_by_season && population.mean ? &*population.mean : nullptr;
}

Scorer Study::scorer_with(AnnualBasis annual, bool of_test) const {
  for (const LeftOut& one : population.left_out) annual.leave_out(one.customer);
  for (int customer = 0; customer < layout().customer_count() && of_test; ++customer) {
    if (test_spikes[customer] != 0) annual.leave_out(customer);
  }
  return {panel, std::move(annual), of_test ? split.test : split.held_out, portfolios, weather.known()};
}

Scorer Study::scorer_for(AnnualSource source, bool of_test) const {
  if (source == AnnualSource::kFile || (of_test ? split.test : split.held_out).empty())
    return scorer_with({{population.training_kwh, {}}}, of_test);
  // No test reading may reach the choice of a cell.
  const std::vector<int> visible =
      of_test ? all_layers(layout()) : with_second_passes(layout(), split.training);
  if (source == AnnualSource::kSameYear)
    return scorer_with({YearEstimates::of(panel, visible, mean_for_scoring(),
                                          of_test ? kShareToScoreAlone : kShareToFitAlone)},
                       of_test);
  const std::vector<int> fitted = with_second_passes(layout(), of_test ? split.training : split.fitting);
  return scorer_with(
      AnnualBasis::previous_year(panel, visible, mean_for_scoring(),
                                 YearEstimates::of(panel, fitted, mean_for_scoring(), kShareToFitAlone)),
      of_test);
}

std::optional<Scorer> Study::market_scorer(bool of_test) const {
  if (options.annual.source == AnnualSource::kFile ||
      !has_earlier_year(layout(), split.training, of_test ? split.test : split.held_out))
    return std::nullopt;
  return scorer_for(AnnualSource::kPreviousYear, of_test);
}

Scorer Study::level_scorer() const {
  if (options.annual.source == AnnualSource::kFile) return test;
  return scorer_with({YearEstimates::of(panel, with_second_passes(layout(), split.training),
                                        mean_for_scoring(), kShareToFitAlone)},
                     true);
}

}  // namespace slpforge
