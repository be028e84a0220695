#include "scoring/evaluate.hpp"

#include <set>
#include <unordered_map>

namespace slpforge {
namespace {

std::vector<int> chosen_layers(const Panel& panel, const EvaluateOptions& options) {
  const std::set<Date> listed(options.dates.begin(), options.dates.end());
  std::vector<int> layers;
  for (int layer = 0; layer < panel.layout().days; ++layer) {
    const Date date = panel.layout().date_of(layer);
    const bool wanted = date >= options.from.value_or(date) && date <= options.to.value_or(date) &&
                        (listed.empty() || listed.contains(date));
    if (wanted && panel.peak_kwh(layer) >= 0.0) layers.push_back(layer);
  }
  return layers;
}

CustomerYears annual_consumption(const Panel& panel, const AssignedModel& assigned,
                                 const EvaluateOptions& options, std::optional<PartYears>& part_years) {
  const Layout& layout = panel.layout();
  if (options.annual.source == AnnualSource::kFile)
    return annual_from_entries(layout, options.annual.entries);
  // derive extends part years by the baseline, so this gives its figures again.
  const Model& mean = assigned.baseline ? *assigned.baseline : assigned.model;
  const YearTotals totals =
      total_by_year(panel, all_layers(layout), options.seasonal_part_years ? &mean : nullptr);
  if (options.annual.source == AnnualSource::kPreviousYear)
    return shift_by_a_year(totals, annual_from_entries(layout, assigned.assignments));
  if (options.seasonal_part_years) part_years.emplace(panel, totals, mean);
  return totals.annual_kwh();
}

}  // namespace

Evaluation evaluate(const Panel& panel, const AssignedModel& assigned, const EvaluateOptions& options) {
  const Layout& layout = panel.layout();
  const std::vector<int> layers = chosen_layers(panel, options);
  std::optional<PartYears> part_years;
  CustomerYears annual_kwh = annual_consumption(panel, assigned, options, part_years);

  std::unordered_map<std::string_view, int> profiles;
  for (const Profile& profile : assigned.model.profiles)
    profiles.emplace(profile.name, static_cast<int>(profiles.size()));
  std::unordered_map<std::string_view, int> known;
  for (const CustomerEntry& entry : assigned.assignments) known[entry.customer] = profiles.at(entry.profile);
  Evaluation result;
  std::vector<int> profile_of(layout.customers.size(), -1);
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (latest_annual_kwh(annual_kwh, customer) == 0.0) continue;
    const auto found = known.find(layout.customers[customer]);
    if (found == known.end() && options.known_only) {
      for (int year = 0; year < annual_kwh.years(); ++year) annual_kwh(year, customer) = 0.0F;
      continue;
    }
    if (found != known.end()) profile_of[customer] = found->second;
    ++result.customers;
    result.unknown_customers += found == known.end() ? 1 : 0;
  }

  result.days = static_cast<int>(layers.size());
  result.portfolios = draw_portfolios(layout, annual_kwh, options.portfolio_size, options.seed);
  const Scorer scorer(panel, annual_kwh, layers, result.portfolios, part_years);
  const std::optional<Score> score = scorer.score(assigned.model, profile_of);
  if (!score) {
    refuse(
        "There is no consumption to score on those dates; the store runs from {} to {}. Check `from`, `to`, "
        "`dates` and `annual`.",
        format_date(layout.first_date), format_date(layout.last_date()));
  }
  result.score = *score;
  if (assigned.baseline) result.baseline_score = scorer.score(*assigned.baseline);
  if (options.legacy) result.legacy_score = scorer.score(*options.legacy);
  return result;
}

}  // namespace slpforge
