#include "customers/target.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <span>
#include <tuple>

#include "base/fail.hpp"
#include "customers/candidates.hpp"
#include "customers/group_analysis.hpp"

namespace slpforge {
namespace {

DayPeriod busiest_hours(std::span<const double> mean_day) {
  constexpr int kMinutes = 180;
  const auto slots = static_cast<int>(mean_day.size());
  DayPeriod best;
  double most = -std::numeric_limits<double>::infinity();
  for (int from = 0; from < kMinutesPerDay; from += kMinutesPerDay / slots) {
    const DayPeriod window{from, (from + kMinutes) % kMinutesPerDay};
    const double kwh = std::inner_product(mean_day.begin(), mean_day.end(),
                                          period_weights({&window, 1}, slots).values().begin(), 0.0);
    if (kwh > most) std::tie(best, most) = std::pair(window, kwh);
  }
  return best;
}

}  // namespace

std::vector<DayPeriod> paper_periods(DayGroup group) {
  return periods_from_starts(group == DayGroup::kWeekday ? std::vector{60, 420, 540, 990, 1350}
                                                         : std::vector{60, 480, 600, 1020, 1380});
}

void TargetOptions::check() const {
  if (symbols < 2 || symbols > kMostSymbols) refuse("`symbols` is {}. Give 2 to {}.", symbols, kMostSymbols);
  if (std::max(periods[0].size(), periods[1].size()) > kMostPeriods)
    refuse("`periods` lists too many. Give at most {}.", kMostPeriods);
  if (min_daily_kwh < 0.0) refuse("`min_daily_kwh` is {}. Give 0 or more.", min_daily_kwh);
  if (min_days < 0) refuse("`min_days` is {}. Give 0 or more.", min_days);
  if (words.clusters < 1 || words.clusters > 10'000)
    refuse("`clusters` is {}. Give 1 to 10000.", words.clusters);
  if (words.most_words < 1) refuse("`max_words` is {}. Give 1 or more.", words.most_words);
  for (const int count : words.index_range) {
    if (count < 1 || count > 10'000) refuse("`index_range` holds {}. Give 1 to 10000.", count);
  }
}

Targeting target(const Panel& panel, const TargetOptions& options) {
  const Layout& layout = panel.layout();
  options.check();
  layout.require_whole_minutes();
  const UsableDays days(panel, options);
  Targeting result;
  result.peak_window =
      options.peak_window ? *options.peak_window : busiest_hours(days.mean_day(DayGroup::kWeekday));
  for (const DayGroup group : kDayGroups) {
    std::vector<DayPeriod> periods = options.periods[static_cast<std::size_t>(group)];
    if (periods.empty()) periods = propose_periods(days.mean_day(group));
    if (std::optional<GroupAnalysis> analysis =
            analyse_group(days, group, periods, options, result.peak_window))
      result.groups.push_back(std::move(*analysis));
  }
  if (result.groups.empty()) {
    refuse(
        "No customer has a day with three quarters of its readings and {} kWh or more. Check the store's "
        "unit, or lower `min_daily_kwh`.",
        options.min_daily_kwh);
  }
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    result.low_days += days.low_days(customer);
    if (const char* reason = days.exclusion(customer)) result.left_out.emplace_back(customer, reason);
  }
  result.candidates = find_candidates(result.groups[0], result.peak_window);
  return result;
}

std::vector<double> GroupAnalysis::ranked_entropies() const {
  std::vector<double> entropies;
  for (const Habits& one : habits) {
    if (one.days >= least_days) entropies.push_back(one.entropy);
  }
  return entropies;
}

}  // namespace slpforge
