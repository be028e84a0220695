#include "scoring/evaluate.hpp"
#include "sample/register_shares.hpp"
#include "sample/sample.hpp"
#include "scoring/net.hpp"

#include <set>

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
  return AnnualBasis::previous_year(
      panel, all_layers(layout), mean, total_by_year(panel, all_layers(layout), mean),
      {annual_from_entries(layout, weighted({source, assigned.assignments}, layout, options.weights).entries),
       {}});
}

}  // namespace

Evaluation evaluate(const Panel& panel, const AssignedModel& assigned, const EvaluateOptions& options) {
  const Layout& layout = panel.layout();
  const std::vector<int> layers = chosen_layers(panel, options);
  AnnualBasis annual = annual_consumption(panel, assigned, options, options.annual.source);
  std::optional<AnnualBasis> of_market;
  if (has_earlier_year(layout, chosen_layers(panel, {}), layers))
    of_market = annual_consumption(panel, assigned, options, AnnualSource::kPreviousYear);

  std::vector<double> annual_kwh =
      latest_of_all(annual.for_model(Forecaster(assigned.model, options.weather), {}), layout);
  std::vector<bool> is_scored;
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    is_scored.push_back(annual.includes(customer));
    if (!options.weights.empty()) annual_kwh[customer] /= options.weights[customer];
  }
  Attributes attributes = options.attributes.for_customers(layout.customers);
  attributes.add_annual_kwh(annual_kwh);

  Evaluation result;
  if (!options.choice)
    add_register_shares(attributes, panel.source(), chosen_layers(panel, {}), panel.engine());
  result.choice =
      options.choice ? *options.choice
                     : choose_profiles(assigned, attributes,
                                       options.known_only ? std::vector(is_scored.size(), false) : is_scored);
  const std::vector<int>& profile_of = result.choice.profile_of;
  CustomerYears scored(layout);
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (is_scored[customer] && (result.choice.is_known[customer] || !options.known_only)) {
      scored(0, customer) = 1.0F;
      ++result.customers;
      continue;
    }
    annual.leave_out(customer);
    if (of_market) of_market->leave_out(customer);
  }
  result.days = static_cast<int>(layers.size());
  for (const int layer : layers) result.dates.push_back(layout.date_of(layer));
  result.portfolios = draw_portfolios(layout, scored, options.portfolio_size, options.seed);
  result.annual = annual;
  result.layers = layers;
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

Evaluation evaluate_net(const EvaluatedFlow& offtake, const EvaluatedFlow& feed_in) {
  const auto scorer_of = [](const EvaluatedFlow& flow) {
    return Scorer(flow.panel, flow.result.annual, flow.result.layers, flow.result.portfolios,
                  flow.options.weather);
  };
  const auto side_of = [](const Scorer& scorer, const EvaluatedFlow& flow) {
    return NetSide{scorer, flow.assigned.model, flow.result.choice.profile_of,
                   flow.assigned.baseline ? &*flow.assigned.baseline : nullptr, flow.options.weights};
  };
  const Standing standing =
      score_net(side_of(scorer_of(offtake), offtake), side_of(scorer_of(feed_in), feed_in));
  if (!standing.score) refuse("No slot on those dates has both offtake and feed-in. Check `from` and `to`.");
  Evaluation net = offtake.result;
  net.score = *standing.score;
  net.baseline_score = standing.baseline;
  net.score_at_normal_weather = standing.at_normal_weather;
  net.market.reset();
  net.legacy_score.reset();
  return net;
}

void weigh_for_evaluation(Panel& panel, const SampleDesign& design, EvaluateOptions& options) {
  if (design.empty()) return;
  const Layout& layout = panel.layout();
  const CustomerYears annual_kwh =
      total_by_year(panel, all_layers(layout), nullptr).annual_kwh(kShareToFitAlone);
  options.weights = weigh_sample(design, options.attributes.for_customers(layout.customers),
                                 latest_of_all(annual_kwh, layout))
                        .of_customer;
  options.annual = weighted(options.annual, layout, options.weights);
  panel.weigh(options.weights);
}

}  // namespace slpforge
