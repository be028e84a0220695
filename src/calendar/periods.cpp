#include "calendar/periods.hpp"

#include <algorithm>
#include <map>

namespace slpforge {
namespace {

constexpr auto kHoliday = static_cast<std::size_t>(DayKind::kHoliday);
constexpr auto kBridge = static_cast<std::size_t>(DayKind::kBridge);
constexpr int kNoRule = -1;

bool usually_summer_time(const TimeZone& zone, int year, Date day) {
  int votes = 0;
  for (int other = year - 3; other <= year + 3; ++other) {
    votes += zone.is_summer_time(make_date(other, month_of(day), 1) + Days(day_of_month(day) - 1)) ? 1 : -1;
  }
  return votes > 0;
}

/// One kind's labels as ranges, joined across New Year.
std::vector<CalendarRule> runs_of(const std::vector<Period>& periods, const Matrix<int>& labels,
                                  std::size_t kind) {
  std::vector<CalendarRule> runs;
  for (std::size_t period = 0; period < periods.size(); ++period) {
    if (runs.empty() || runs.back().type != labels(period, kind)) {
      runs.push_back({periods[period].from, {}, DayKinds().set(kind), labels(period, kind)});
    }
    runs.back().to = periods[period].to;
  }
  if (runs.size() > 1 && runs.front().type == runs.back().type) {
    runs.front().from = runs.back().from;
    runs.pop_back();
  }
  std::erase_if(runs, [](const CalendarRule& run) { return run.type == kNoRule; });
  return runs;
}

/// A cut in a month gives way to a change near it.
std::vector<Period> cut_months(const TimeZone& zone, int year, int days, bool at_christmas) {
  const Date first = make_date(2000, 1, 1);  // A leap year, so that 29 February has a period.
  constexpr int kDays = 366;
  const int reach = (days - 1) / 2;
  std::vector<std::pair<bool, bool>> traits;
  for (Date day = first; day < first + Days(kDays); day += Days(1)) {
    traits.emplace_back(at_christmas && is_christmas(day), usually_summer_time(zone, year, day));
  }
  const auto changes = [&](int day) { return day > 0 && day < kDays && traits[day] != traits[day - 1]; };
  std::vector<Period> periods;
  int start = 0;
  for (int day = 1; day <= kDays; ++day) {
    const int of_month = day_of_month(first + Days(day));
    bool cuts = of_month % days == 1 && of_month < 31;
    for (int near = day - reach; near <= day + reach; ++near) cuts = cuts && !changes(near);
    if (!cuts && !changes(day) && day < kDays) continue;
    periods.push_back({MonthDay::of(first + Days(start)), MonthDay::of(first + Days(day - 1)),
                       first + Days((start + day - 1) / 2)});
    start = day;
  }
  return periods;
}

}  // namespace

std::vector<Period> cut_year(const TimeZone& zone, int year) { return cut_months(zone, year, 10, true); }

std::vector<Period> half_months(const TimeZone& zone, int year) { return cut_months(zone, year, 15, false); }

int period_of(const std::vector<Period>& periods, Date date) {
  const MonthDay day = MonthDay::of(date);
  return static_cast<int>(
      std::partition_point(periods.begin(), periods.end(), [&](const Period& one) { return one.to < day; }) -
      periods.begin());
}

Calendar calendar_from_labels(const std::vector<Period>& periods, const Matrix<int>& labels) {
  std::map<int, int> number;
  Matrix<int> numbered = labels;
  for (std::size_t kind = 0; kind < kDayKinds; ++kind) {
    for (std::size_t step = 1; step <= periods.size(); ++step) {
      const std::size_t period = step % periods.size();  // 1 January belongs with Christmas.
      numbered(period, kind) =
          number.try_emplace(labels(period, kind), static_cast<int>(number.size())).first->second;
    }
  }
  // A bridge day that is like any workday falls to the rule for its weekday.
  for (std::size_t period = 0; period < periods.size(); ++period) {
    const std::span<const int> workdays = numbered.row(period).first(5);
    if (std::count(workdays.begin(), workdays.end(), numbered(period, kBridge)) == 5)
      numbered(period, kBridge) = kNoRule;
  }

  Calendar calendar;
  for (std::size_t type = 0; type < number.size(); ++type) {
    calendar.types.push_back(fmt::format("T{:0{}}", type + 1, std::to_string(number.size()).size()));
  }
  for (const std::size_t kind : {kHoliday, kBridge}) {
    for (const CalendarRule& run : runs_of(periods, numbered, kind)) calendar.rules.push_back(run);
  }
  const auto first_weekday_rule = std::ssize(calendar.rules);
  for (std::size_t kind = 0; kind < kHoliday; ++kind) {
    for (const CalendarRule& run : runs_of(periods, numbered, kind)) {
      const auto twin = std::find_if(
          calendar.rules.begin() + first_weekday_rule, calendar.rules.end(), [&](const CalendarRule& rule) {
            return rule.from == run.from && rule.to == run.to && rule.type == run.type;
          });
      if (twin == calendar.rules.end()) {
        calendar.rules.push_back(run);
      } else {
        twin->kinds |= run.kinds;
      }
    }
  }
  std::stable_sort(calendar.rules.begin() + first_weekday_rule, calendar.rules.end(),
                   [](const CalendarRule& a, const CalendarRule& b) { return a.type < b.type; });
  return calendar;
}

}  // namespace slpforge
