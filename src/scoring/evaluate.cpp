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

AnnualBasis annual_consumption(const Panel& panel, const AssignedModel& assigned,
                               const EvaluateOptions& options, AnnualSource source) {
  const Layout& layout = panel.layout();
  if (source == AnnualSource::kFile) return {{annual_from_entries(layout, options.annual.entries), {}}};
  // derive extends part years by the baseline, so this gives its figures again.
  const Model* mean = !options.seasonal_part_years ? nullptr
                      : assigned.baseline          ? &*assigned.baseline
                                                   : &assigned.model;
  if (source == AnnualSource::kSameYear)
    return {YearEstimates::of(panel, all_layers(layout), mean, kShareToScoreAlone)};
  return AnnualBasis::previous_year(panel, all_layers(layout), mean,
                                    {annual_from_entries(layout, assigned.assignments), {}});
}

}  // namespace

Evaluation evaluate(const Panel& panel, const AssignedModel& assigned, const EvaluateOptions& options) {
  const Layout& layout = panel.layout();
  const std::vector<int> layers = chosen_layers(panel, options);
  AnnualBasis annual = annual_consumption(panel, assigned, options, options.annual.source);
  std::optional<AnnualBasis> of_market;
  if (has_earlier_year(layout, chosen_layers(panel, {}), layers))
    of_market = annual_consumption(panel, assigned, options, AnnualSource::kPreviousYear);

  std::unordered_map<std::string_view, int> profiles;
  for (const Profile& profile : assigned.model.profiles)
    profiles.emplace(profile.name, static_cast<int>(profiles.size()));
  std::unordered_map<std::string_view, int> known;
  for (const CustomerEntry& entry : assigned.assignments) known[entry.customer] = profiles.at(entry.profile);
  Evaluation result;
  CustomerYears scored(layout);
  std::vector<int> profile_of(layout.customers.size(), -1);
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    const auto found = known.find(layout.customers[customer]);
    if (!annual.includes(customer) || (found == known.end() && options.known_only)) {
      annual.leave_out(customer);
      if (of_market) of_market->leave_out(customer);
      continue;
    }
    scored(0, customer) = 1.0F;
    if (found != known.end()) profile_of[customer] = found->second;
    ++result.customers;
    result.unknown_customers += found == known.end() ? 1 : 0;
  }

  result.days = static_cast<int>(layers.size());
  for (const int layer : layers) result.dates.push_back(layout.date_of(layer));
  result.portfolios = draw_portfolios(layout, scored, options.portfolio_size, options.seed);
  const Scorer scorer(panel, std::move(annual), layers, result.portfolios, options.weather);
  const Model* baseline = assigned.baseline ? &*assigned.baseline : nullptr;
  const Standing standing = Standing::of(scorer, assigned.model, profile_of, baseline);
  if (!standing.score) {
    refuse(
        "There is no consumption to score on those dates; the store runs from {} to {}. Check `from`, `to`, "
        "`dates` and `annual`.",
        format_date(layout.first_date), format_date(layout.last_date()));
  }
  result.score = *standing.score;
  result.baseline_score = standing.baseline;
  result.score_at_normal_weather = standing.at_normal_weather;
  if (of_market)
    result.market = Standing::of({panel, std::move(*of_market), layers, result.portfolios, options.weather},
                                 assigned.model, profile_of, baseline);
  if (options.legacy) result.legacy_score = scorer.score(*options.legacy);
  return result;
}

}  // namespace slpforge
