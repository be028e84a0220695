#include "calendar/date.hpp"

#include <algorithm>
#include <array>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

using std::chrono::year_month_day;

year_month_day civil(int year, int month, int day) { return std::chrono::year(year) / month / day; }

}  // namespace

std::optional<Date> checked_date(int year, int month, int day) {
  if (month < 1 || month > 12 || day < 1 || day > 31 || !civil(year, month, day).ok()) return std::nullopt;
  return make_date(year, month, day);
}

Date make_date(int year, int month, int day) { return civil(year, month, day); }
int year_of(Date date) { return static_cast<int>(year_month_day(date).year()); }
int month_of(Date date) { return static_cast<int>(static_cast<unsigned>(year_month_day(date).month())); }
int day_of_month(Date date) { return static_cast<int>(static_cast<unsigned>(year_month_day(date).day())); }
int day_of_year(Date date) { return days_between(make_date(year_of(date), 1, 1), date) + 1; }
int days_in_year(int year) { return std::chrono::year(year).is_leap() ? 366 : 365; }
int weekday_of(Date date) { return static_cast<int>(std::chrono::weekday(date).iso_encoding()) - 1; }
int week_of(Date date) { return days_between(make_date(1900, 1, 1), date) / 7; }  // That was a Monday.

int days_apart_in_year(Date a, Date b) {
  const int apart = std::abs(day_of_year(a) - day_of_year(b));
  return std::min(apart, 366 - apart);
}

std::string month_name(int month) {
  static constexpr std::array kNames = {"January",   "February", "March",    "April",
                                        "May",       "June",     "July",     "August",
                                        "September", "October",  "November", "December"};
  return kNames.at(month - 1);
}

std::string format_date(Date date) {
  return fmt::format("{:04}-{:02}-{:02}", year_of(date), month_of(date), day_of_month(date));
}

std::string format_time(int minute_of_day) {
  return fmt::format("{:02}:{:02}", minute_of_day / 60, minute_of_day % 60);
}

Date parse_iso_date(std::string_view text, std::string_view place) {
  if (text.size() == 10 && text[4] == '-' && text[7] == '-') {
    const auto part = [&](std::size_t at, std::size_t size) {
      return static_cast<int>(parse_integer(text.substr(at, size)).value_or(0));
    };
    const int year = part(0, 4);
    const std::optional<Date> date = checked_date(year, part(5, 2), part(8, 2));
    if (date && year >= kFirstYear && year <= kLastYear) return *date;
  }
  refuse("{}: {} is not a date from {} to {}. Write it as YYYY-MM-DD.", place, quote(text), kFirstYear,
         kLastYear);
}

std::vector<Date> dates_between(Date from, Date to) {
  std::vector<Date> dates;
  for (Date date = from; date <= to; date += Days(1)) dates.push_back(date);
  return dates;
}

}  // namespace slpforge
