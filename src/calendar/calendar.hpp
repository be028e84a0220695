#pragma once

#include <bitset>
#include <compare>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "calendar/holidays.hpp"

namespace slpforge {

/// A date of any year.
struct MonthDay {
  int month = 1;
  int day = 1;

  static MonthDay of(Date date) { return {month_of(date), day_of_month(date)}; }
  auto operator<=>(const MonthDay&) const = default;
};

inline constexpr MonthDay kFirstDay{1, 1};

using DayKinds = std::bitset<kDayKinds>;
DayKinds kinds_of(std::initializer_list<DayKind> kinds);
/// Monday to Friday.
inline constexpr DayKinds kWorkdays{0b11111};
inline constexpr DayKinds kAllDays{0b1111111};

/// A holiday or a bridge day also matches a rule for its weekday, so rules for those two come first.
struct CalendarRule {
  MonthDay from;
  MonthDay to;  ///< Included. A range that ends before it starts runs over New Year.
  DayKinds kinds;
  int type = 0;

  [[nodiscard]] bool covers(MonthDay day) const {
    return from <= to ? from <= day && day <= to : from <= day || day <= to;
  }
  bool operator==(const CalendarRule&) const = default;
};

/// Gives every date a day type: that of the first rule that matches.
struct Calendar {
  std::vector<std::string> types;
  std::vector<CalendarRule> rules;
  /// For each type, what it is in words. It may be empty.
  std::vector<std::string> names = {};
  /// For each type, the season within which Keitsch et al. level the peaks. It may be empty.
  std::vector<std::string> seasons = {};
  /// Dates that have a type whatever the rules say. A saved model has none.
  std::map<Date, int> dated = {};

  /// Appends a rule, and its type if that is new.
  void add(MonthDay from, MonthDay to, DayKinds kinds, const std::string& type);

  [[nodiscard]] std::optional<int> match(Date date, const Holidays& holidays) const;
  /// Refuses a date that no rule matches.
  [[nodiscard]] int type_of(Date date, const Holidays& holidays) const;
  /// The first date from 1 January of `year` on that has no type, if there is one.
  [[nodiscard]] std::optional<Date> first_gap(int year, const Holidays& holidays) const;
  /// The type's entry in `seasons`, or else the part of its id before an underscore, or else empty.
  [[nodiscard]] std::string season_of(int type) const;
  [[nodiscard]] int size() const { return static_cast<int>(types.size()); }
};

/// BDEW's nine day types of 1999: winter, transition and summer by workday, Saturday and Sunday.
Calendar bdew_calendar();
/// BDEW's 36 day types of 2025: each month by workday, Saturday and Sunday.
Calendar bdew_monthly_calendar();
/// The three seasons by five type days of Keitsch et al., table 1.
Calendar keitsch_calendar();

}  // namespace slpforge
