#include "derive/review.hpp"

#include <climits>
#include <map>
#include <span>

namespace slpforge {
namespace {

/// Summed over the groups, in the order of the dates. A second pass is left out.
Matrix<double> summed_by_date(const Loads& loads, const Matrix<double>& kwh, std::vector<Date>& dates) {
  std::map<Date, int> days;
  for (int day = 0; day < loads.days(); ++day) days.try_emplace(loads.dates[day], day);
  Matrix<double> sums(days.size(), kwh.columns(), 0.0);
  dates.clear();
  for (const auto& [date, day] : days) {
    for (int group = 0; group < loads.groups; ++group) {
      for (std::size_t slot = 0; slot < kwh.columns(); ++slot)
        sums(dates.size(), slot) += kwh(day * loads.groups + group, slot);
    }
    dates.push_back(date);
  }
  return sums;
}

}  // namespace

std::optional<Review> review_model(const Scorer& scorer, const Profiles& profiles, const Model& baseline,
                                   std::uint64_t seed) {
  const int customers = scorer.portfolios_of(INT_MAX, seed).size;
  std::vector<Portfolios> groupings;
  for (const int size : {1, 3, 10, 30, 100, 1000, 10'000}) {
    if (size == 1 || 2 * size <= customers) groupings.push_back(scorer.portfolios_of(size, seed));
  }
  // Single customers have their own sum of errors, and need no groups.
  groupings[0] = {0, 1, std::vector(groupings[0].of_customer.size(), 0)};
  std::vector<Trial> trials;
  for (Trial trial : {Trial{&profiles.model, profiles.profile_of}, Trial{&baseline}}) {
    for (const Portfolios& groups : groupings) {
      trial.portfolios = &groups;
      trial.other_groups = groups.count == 0 ? 1 : 0;
      trials.push_back(trial);
    }
  }

  Review review;
  std::vector<std::optional<Score>> scores(trials.size());
  scorer.sum_trials(trials, [&](std::size_t index, const Loads& loads) {
    scores[index] = score_loads(loads, trials[index].other_groups);
    std::vector<Date> same_dates;
    if (index == 0) review.actual_kwh = summed_by_date(loads, loads.read_kwh, review.dates);
    if (index == 0) review.forecast_kwh = summed_by_date(loads, loads.expected_kwh, same_dates);
    if (index == groupings.size())
      review.baseline_kwh = summed_by_date(loads, loads.expected_kwh, same_dates);
  });
  if (!scores[0] || !scores[groupings.size()]) return std::nullopt;
  const auto add = [&](int size, std::size_t at, ErrorKind kind) {
    review.by_size.push_back({size, scores[at].value_or(Score()).error(kind),
                              scores[groupings.size() + at].value_or(Score()).error(kind)});
  };
  add(1, 0, ErrorKind::kCustomer);
  for (std::size_t at = 1; at < groupings.size(); ++at) add(groupings[at].size, at, ErrorKind::kPortfolio);
  if (customers > 1) add(customers, 0, ErrorKind::kTotal);
  return review;
}

std::vector<double> coverage_by_day(const Panel& panel) {
  const Layout& layout = panel.layout();
  std::vector<double> shares;
  for (int day = 0; day < layout.days; ++day)
    shares.push_back(static_cast<double>(panel.readings_in(day)) / layout.customer_count() /
                     layout.clock.slots);
  return shares;
}

}  // namespace slpforge
