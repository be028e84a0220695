#include "customers/candidates.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "customers/information.hpp"

namespace slpforge {

void rank_customers(GroupAnalysis& analysis, int min_days) {
  const std::vector<Habits>& habits = analysis.habits;
  std::vector<int> order;
  int most_days = 0;
  for (int customer = 0; customer < std::ssize(habits); ++customer) {
    if (habits[customer].days > 0) order.push_back(customer);
    most_days = std::max(most_days, habits[customer].days);
  }
  analysis.least_days = std::max(std::min(min_days, most_days / 2), 1);
  const auto key = [&](int customer) {
    return std::pair(habits[customer].days < analysis.least_days, habits[customer].entropy);
  };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return key(a) < key(b); });
  analysis.ranks.assign(habits.size(), 0);
  for (int place = 0; place < std::ssize(order); ++place) analysis.ranks[order[place]] = place + 1;
}

std::vector<Candidate> find_candidates(const GroupAnalysis& analysis, DayPeriod peak_window) {
  const double median = quantile_of(analysis.ranked_entropies(), 0.5);
  // Rounding must not make a flat load peak.
  const double even_share = 1.0001 * peak_window.minutes() / kMinutesPerDay;
  std::vector<Candidate> candidates;
  for (int customer = 0; customer < std::ssize(analysis.habits); ++customer) {
    const Habits& habits = analysis.habits[customer];
    if (habits.days < analysis.least_days || habits.peak_kwh <= 0.0) continue;
    const double variability =
        habits.entropy / std::log10(std::max(std::min(habits.days, analysis.clusters.clusters), 2));
    if (habits.entropy > median) {
      candidates.push_back({Programme::kIncentive, customer, variability * habits.peak_kwh});
    } else if (habits.peak_share() > even_share) {
      candidates.push_back({Programme::kPrice, customer, (1.0 - variability) * habits.peak_share()});
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.programme, b.score) < std::tie(b.programme, a.score);
  });
  return candidates;
}

}  // namespace slpforge
