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
  const Portfolios alone = scorer.portfolios_of(1, seed);
  const Loads ours = scorer.loads(profiles.model, profiles.profile_of, alone);
  const Loads theirs = scorer.loads(baseline, {}, alone);
  const std::optional<Score> score = score_loads(ours);
  const std::optional<Score> baseline_score = score_loads(theirs);
  if (!score || !baseline_score) return std::nullopt;
  Review review;
  review.actual_kwh = summed_by_date(ours, ours.read_kwh, review.dates);
  review.forecast_kwh = summed_by_date(ours, ours.expected_kwh, review.dates);
  review.baseline_kwh = summed_by_date(theirs, theirs.expected_kwh, review.dates);

  const int customers = scorer.portfolios_of(INT_MAX, seed).size;
  review.by_size = {{1, score->error(ErrorKind::kCustomer), baseline_score->error(ErrorKind::kCustomer)}};
  for (const int size : {3, 10, 30, 100, 1000, 10'000}) {
    if (2 * size > customers) break;
    const Portfolios groups = scorer.portfolios_of(size, seed);
    const auto error = [&](const Model& model, std::span<const int> profile_of) {
      return score_loads(scorer.loads(model, profile_of, groups))
          .value_or(Score())
          .error(ErrorKind::kPortfolio);
    };
    review.by_size.push_back({size, error(profiles.model, profiles.profile_of), error(baseline, {})});
  }
  if (customers > 1)
    review.by_size.push_back(
        {customers, score->error(ErrorKind::kTotal), baseline_score->error(ErrorKind::kTotal)});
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
