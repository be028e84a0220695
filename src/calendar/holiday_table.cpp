#include "calendar/holiday_table.hpp"

#include <map>
#include <optional>

#include "base/text.hpp"
#include "calendar/regions.hpp"

namespace slpforge {
namespace {

/// A line is a region and its rules. "CH-*" has those that all of a country's regions share. A rule is
///   0501      a month and a day            E-2, O1   days from Easter, or from Orthodox Easter
///   0525>0    the first Monday from then   1226=0    that day, if it is a Monday
/// and perhaps its years, as in :2018, :2011- or :2004-2008.
const std::map<std::string_view, std::vector<std::string_view>>& holiday_table() {
  static const auto kTable = [] {
    constexpr std::string_view kText =
#include "embedded/holiday_table.inc"
        ;
    std::map<std::string_view, std::vector<std::string_view>> table;
    for (const std::string_view line : split(kText, "\n")) {
      const std::vector<std::string_view> words = split(line, " ");
      if (!line.starts_with('#')) table[words[0]].assign(words.begin() + 1, words.end());
    }
    return table;
  }();
  return kTable;
}

int number_in(std::string_view text, int otherwise = 0) {
  return static_cast<int>(parse_integer(text).value_or(otherwise));
}

/// Meeus's formula for the Julian calendar, moved to the Gregorian one.
Date orthodox_easter(int year) {
  const int moon = (19 * (year % 19) + 15) % 30;
  const int to_sunday = (2 * (year % 4) + 4 * (year % 7) - moon + 34) % 7;
  return make_date(year, 3, 22) + Days(moon + to_sunday + year / 100 - year / 400 - 2);
}

std::optional<Date> date_by_rule(std::string_view rule, int year) {
  if (const std::size_t colon = rule.find(':'); colon != std::string_view::npos) {
    const std::string_view years = rule.substr(colon + 1);
    const std::size_t dash = years.find('-');
    if (year < number_in(years.substr(0, dash)) || year > number_in(years.substr(dash + 1), year))
      return std::nullopt;
    rule = rule.substr(0, colon);
  }
  if (rule[0] == 'E' || rule[0] == 'O')
    return (rule[0] == 'E' ? easter_sunday(year) : orthodox_easter(year)) + Days(number_in(rule.substr(1)));
  const Date date = make_date(year, number_in(rule.substr(0, 2)), 1) + Days(number_in(rule.substr(2, 2)) - 1);
  const int wait = rule.size() > 4 ? (rule[5] - '0' - weekday_of(date) + 7) % 7 : 0;
  return wait > 0 && rule[4] == '=' ? std::nullopt : std::optional(date + Days(wait));
}

}  // namespace

std::vector<std::string> tabled_regions() {
  std::vector<std::string> codes;
  for (const auto& [code, rules] : holiday_table()) {
    if (!code.ends_with('*')) codes.emplace_back(code);
  }
  return codes;
}

std::vector<Date> tabled_holidays(std::string_view region, int year) {
  const std::string shared = std::string(region.substr(0, 2)) + "-*";
  std::vector<Date> dates;
  for (const std::string_view code : {std::string_view(shared), region}) {
    for (const std::string_view rule : holiday_table().at(code)) {
      if (const std::optional<Date> date = date_by_rule(rule, year)) dates.push_back(*date);
    }
  }
  return dates;
}

}  // namespace slpforge
