#include "sample/split.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace slpforge {

Split split_days(const Panel& panel, const SplitOptions& options) {
  const Layout& layout = panel.layout();
  const std::set<Date> test_dates(options.test_dates.begin(), options.test_dates.end());
  const std::set<Date> excluded(options.excluded_dates.begin(), options.excluded_dates.end());
  Split split;
  std::map<int, std::vector<int>> weeks;
  for (int layer = 0; layer < layout.days; ++layer) {
    const Date date = layout.date_of(layer);
    if (panel.peak_kwh(layer) < 0.0) continue;
    if (test_dates.contains(date) || (options.test_from && date >= *options.test_from)) {
      split.test.push_back(layer);
    } else if (!excluded.contains(date)) {
      split.training.push_back(layer);
      weeks[week_of(date)].push_back(layer);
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
  const std::size_t phase = weeks.size() < 3 ? 1 : 2;
  std::size_t index = 0;
  for (const auto& [number, layers] : weeks) {
    std::vector<int>& part = index++ % 4 == phase ? split.held_out : split.fitting;
    part.insert(part.end(), layers.begin(), layers.end());
  }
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
