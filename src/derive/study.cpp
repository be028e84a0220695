#include "derive/study.hpp"

#include "derive/class_profiles.hpp"
#include "derive/warnings.hpp"
#include "sample/spikes.hpp"

#include <algorithm>

namespace slpforge {
Study::Study(const Source& source, const DeriveOptions& derive_options, const Engine& engine,
             std::size_t working_bytes)
    : options(derive_options),
      panel(source, engine, working_bytes),
      sample(prepare_sample(panel, options.split, options.annual, options.sample,
                            options.recipe.seasonal_part_years)),
      weather(options.weather, layout(), split.training, options.basis),
      portfolios(draw_portfolios(layout(), population.training_kwh, options.recipe.portfolio_size,
                                 options.recipe.clustering.seed)),

      held_out(scorer_for(options.annual.source, false)),
      test(scorer_for(options.annual.source, true)) {
  const Recipe& recipe = options.recipe;
  if (population.included < recipe.min_customers) {
    refuse(
        "Only {} can be used, and a profile needs {}. Pass `min_customers` {} if the result need not be "
        "published.",
        counted(population.included, "customer"), recipe.min_customers, population.included);
  }
  check_given_classes(recipe, sample.attributes, latest_of_all(population.training_kwh, layout()));
  warnings = options.warnings;
  for (const std::string& warning : data_warnings(layout(), split, population, list_cells(recipe).size()))
    warnings.push_back(warning);
  std::vector<int> used = split.training;
  used.insert(used.end(), split.test.begin(), split.test.end());
  for (const std::string& warning : weather.warnings(layout(), used)) warnings.push_back(warning);
  if (const auto count = std::count(sample.unfit_for_test.begin(), sample.unfit_for_test.end(), true);
      count > 0)
    warnings.push_back(fmt::format(
        "The test errors leave out {} with an absurd spike or level in the test readings. See slpforge info.",
        counted(count, "customer")));
  if (!options.groups.empty()) {
    classes = match_classes(layout(), population, options.groups, recipe.min_customers);
    warnings.insert(warnings.end(), classes->warnings.begin(), classes->warnings.end());
  }
  if (options.is_quiet) return;
  for (const std::string& warning : warnings) engine.progress.warn(warning);
}

const Model* Study::mean_for_scoring() const {
  return options.recipe.scores_part_years_by_season && population.mean ? &*population.mean : nullptr;
}

Scorer Study::scorer_with(AnnualBasis annual, bool of_test) const {
  for (int customer = 0; customer < layout().customer_count(); ++customer) {
    if (latest_annual_kwh(population.training_kwh, customer) == 0.0 ||
        (of_test && sample.unfit_for_test[customer]))
      annual.leave_out(customer);
  }
  return {panel, std::move(annual), of_test ? split.test : split.held_out, portfolios, weather.known()};
}

AnnualBasis Study::basis_for(AnnualSource source, bool of_test) const {
  if (source == AnnualSource::kFile) return {{annual_from_entries(layout(), sample.annual.entries), {}}};
  // No test reading may reach the choice of a cell.
  const std::vector<int> visible =
      of_test ? all_layers(layout()) : with_second_passes(layout(), split.training);
  if (source == AnnualSource::kSameYear)
    return {estimates_of(visible, of_test ? kShareToScoreAlone : kShareToFitAlone)};
  const YearTotals& totals = totals_of(visible);
  const std::vector<int> fitted = with_second_passes(layout(), of_test ? split.training : split.fitting);
  return AnnualBasis::previous_year(panel, visible, mean_for_scoring(), totals,
                                    estimates_of(fitted, kShareToFitAlone));
}

const YearTotals& Study::totals_of(const std::vector<int>& layers) const {
  if (population.totals && mean_for_scoring() != nullptr &&
      layers == with_second_passes(layout(), split.training))
    return *population.totals;
  if (!totals_.contains(layers)) totals_[layers] = total_by_year(panel, layers, mean_for_scoring());
  return totals_[layers];
}

YearEstimates Study::estimates_of(const std::vector<int>& layers, double least_share) const {
  return YearEstimates::of(panel, layers, mean_for_scoring(), least_share, totals_of(layers));
}

Scorer Study::scorer_for(AnnualSource source, bool of_test) const {
  if ((of_test ? split.test : split.held_out).empty())
    return scorer_with({{population.training_kwh, {}}}, of_test);
  return scorer_with(basis_for(source, of_test), of_test);
}

Scorer Study::scorer_of(const std::vector<bool>& customers, const std::vector<int>& layers,
                        Portfolios& own) const {
  AnnualBasis annual = basis_for(options.annual.source, !split.test.empty());
  for (int customer = 0; customer < layout().customer_count(); ++customer) {
    if (!customers[customer] || sample.unfit_for_test[customer]) annual.leave_out(customer);
  }
  // As large as those of the other customers, so that the two errors can be compared.
  own = draw_portfolios(layout(), annual.own.kwh, portfolios.size, options.recipe.clustering.seed);
  return {panel, std::move(annual), layers, own, weather.known()};
}

std::optional<Worth> Study::worth_of(const Scorer& scorer, const Model& model,
                                     std::span<const int> profile_of, const Model& baseline) const {
  if (!options.prices) return std::nullopt;
  const auto cost = [&](const Model& one, std::span<const int> profiles) {
    return cost_of_error(scorer.loads(one, profiles, scorer.portfolios()), *options.prices,
                         layout().clock.timezone);
  };
  return Worth{cost(model, profile_of), cost(options.legacy ? *options.legacy : baseline, {}),
               options.prices->mean_per_mwh};
}

std::optional<Scorer> Study::market_scorer(bool of_test) const {
  if (options.annual.source == AnnualSource::kFile ||
      !has_earlier_year(layout(), split.training, of_test ? split.test : split.held_out))
    return std::nullopt;
  return scorer_for(AnnualSource::kPreviousYear, of_test);
}

Scorer Study::level_scorer() const {
  if (options.annual.source == AnnualSource::kFile) return test;
  return scorer_with({estimates_of(with_second_passes(layout(), split.training), kShareToFitAlone)}, true);
}

}  // namespace slpforge
