#include "sample/split.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <set>

namespace slpforge {
namespace {

/// A single week between training weeks shares their season, and so cannot show that it is wrong.
void hold_out(const Layout& layout, Split& split) {
  constexpr int kNearlyTwoYears = 700;
  constexpr int kLongestBlock = 4;
  const Date last = layout.date_of(split.training.back());
  const auto in_last_year = [&](int layer) { return days_between(layout.date_of(layer), last) < 365; };
  const auto earlier = std::count_if(split.training.begin(), split.training.end(), std::not_fn(in_last_year));
  const bool has_two_years = days_between(layout.date_of(split.training.front()), last) >= kNearlyTwoYears &&
                             3 * earlier >= std::ssize(split.training);

  std::set<int> weeks;
  for (const int layer : split.training) weeks.insert(week_of(layout.date_of(layer)));
  const auto length = std::clamp<std::ptrdiff_t>(std::ssize(weeks) / 13, 1, kLongestBlock);
  for (const int layer : split.training) {
    const auto week = std::distance(weeks.begin(), weeks.find(week_of(layout.date_of(layer))));
    const bool is_held =
        has_two_years ? in_last_year(layer) : week / length % 4 == (weeks.size() < 3 ? 1 : 2);
    (is_held ? split.held_out : split.fitting).push_back(layer);
  }
}

}  // namespace

Split split_days(const Panel& panel, const SplitOptions& options) {
  const Layout& layout = panel.layout();
  const std::set<Date> test_dates(options.test_dates.begin(), options.test_dates.end());
  const std::set<Date> excluded(options.excluded_dates.begin(), options.excluded_dates.end());
  Split split;

  for (int layer = 0; layer < layout.days; ++layer) {
    const Date date = layout.date_of(layer);
    if (panel.peak_kwh(layer) < 0.0) continue;
    if (test_dates.contains(date) || (options.test_from && date >= *options.test_from)) {
      split.test.push_back(layer);
    } else if (!excluded.contains(date)) {
      split.training.push_back(layer);
    }
  }
  const std::string span = format_date(layout.first_date) + " to " + format_date(layout.last_date());
  if (split.training.empty()) {
    refuse(
        "No day with readings is left for training; the store runs from {}. Check `test_from`, `test_dates` "
        "and `exclude_dates`.",
        span);
  }
  if (split.test.empty() && (options.test_from || !test_dates.empty())) {
    refuse("The test period has no readings; the store runs from {}. Check `test_from` or `test_dates`.",
           span);
  }
  hold_out(layout, split);
  return split;
}

int busiest_year(const Layout& layout, std::span<const int> layers) {
  std::map<int, int> days;
  for (const int layer : layers) ++days[year_of(layout.date_of(layer))];
  return std::max_element(days.rbegin(), days.rend(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

std::vector<std::string> unseen_months(const Layout& layout, std::span<const int> layers) {
  std::set<int> seen;
  for (const int layer : layers) seen.insert(month_of(layout.date_of(layer)));
  std::vector<std::string> names;
  for (int month = 1; month <= 12; ++month) {
    if (!seen.contains(month)) names.push_back(month_name(month));
  }
  return names;
}

}  // namespace slpforge
