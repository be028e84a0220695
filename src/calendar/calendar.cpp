#include "calendar/calendar.hpp"

#include <algorithm>

namespace slpforge {
namespace {

struct Season {
  std::string name;
  MonthDay from;
  MonthDay to;
};

/// Holidays count as Sunday, and 24 and 31 December as Saturday unless they are a Sunday.
Calendar bdew_rules(const std::vector<Season>& seasons) {
  using enum DayKind;
  Calendar calendar;
  for (const auto& [name, from, to] : seasons) {
    calendar.add(from, to, kinds_of({kSunday, kHoliday}), name + "_sunday");
    for (const MonthDay eve : {MonthDay{12, 24}, MonthDay{12, 31}}) {
      if (CalendarRule{from, to, {}, 0}.covers(eve)) calendar.add(eve, eve, kWorkdays, name + "_saturday");
    }
    calendar.add(from, to, kinds_of({kSaturday}), name + "_saturday");
    calendar.add(from, to, kWorkdays, name + "_workday");
  }
  return calendar;
}

}  // namespace

DayKinds kinds_of(std::initializer_list<DayKind> kinds) {
  DayKinds result;
  for (const DayKind kind : kinds) result.set(static_cast<std::size_t>(kind));
  return result;
}

void Calendar::add(MonthDay from, MonthDay to, DayKinds kinds, const std::string& type) {
  const auto index = static_cast<int>(std::find(types.begin(), types.end(), type) - types.begin());
  if (index == size()) types.push_back(type);
  rules.push_back({from, to, kinds, index});
}

std::optional<int> Calendar::match(Date date, const Holidays& holidays) const {
  if (const auto found = dated.find(date); found != dated.end()) return found->second;
  const DayKinds kinds = kinds_of({holidays.kind_of(date), static_cast<DayKind>(weekday_of(date))});
  const MonthDay day = MonthDay::of(date);
  for (const CalendarRule& rule : rules) {
    if ((rule.kinds & kinds).any() && rule.covers(day)) return rule.type;
  }
  return std::nullopt;
}

int Calendar::type_of(Date date, const Holidays& holidays) const {
  if (const std::optional<int> type = match(date, holidays)) return *type;
  refuse("The calendar gives {} no day type. Add a rule for it to calendar.csv.", format_date(date));
}

std::string Calendar::season_of(int type) const {
  if (!seasons.empty() && !seasons[type].empty()) return seasons[type];
  const std::size_t end = types[type].find('_');
  return types[type].substr(0, end == std::string::npos ? 0 : end);
}

std::optional<Date> Calendar::first_gap(int year, const Holidays& holidays) const {
  // Within 40 years every date, 29 February too, falls on every weekday.
  for (Date date = make_date(year, 1, 1); date < make_date(year + 40, 1, 1); date += Days(1)) {
    if (!match(date, holidays)) return date;
  }
  return std::nullopt;
}

Calendar bdew_calendar() {
  return bdew_rules({{"winter", {11, 1}, {3, 20}},
                     {"transition", {3, 21}, {5, 14}},
                     {"summer", {5, 15}, {9, 14}},
                     {"transition", {9, 15}, {10, 31}}});
}

Calendar bdew_monthly_calendar() {
  std::vector<Season> months;
  for (int month = 1; month <= 12; ++month) {
    const Date last = (month == 12 ? make_date(2001, 1, 1) : make_date(2000, month + 1, 1)) - Days(1);
    months.push_back({lower(month_name(month)), {month, 1}, MonthDay::of(last)});
  }
  return bdew_rules(months);
}

Calendar keitsch_calendar() {
  using enum DayKind;
  Calendar calendar;
  for (const auto& [name, from, to] :
       {Season{"winter", {10, 16}, {2, 29}}, Season{"transition", {3, 1}, {4, 15}},
        Season{"summer", {4, 16}, {8, 31}}, Season{"transition", {9, 1}, {10, 15}}}) {
    calendar.add(from, to, kinds_of({kSunday, kHoliday}), name + "_sunday");
    calendar.add(from, to, kinds_of({kSaturday, kBridge}), name + "_saturday");
    calendar.add(from, to, kinds_of({kMonday}), name + "_monday");
    calendar.add(from, to, kinds_of({kTuesday, kWednesday, kThursday}), name + "_midweek");
    calendar.add(from, to, kinds_of({kFriday}), name + "_friday");
  }
  return calendar;
}

}  // namespace slpforge
