#include "calendar/regions.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "calendar/holiday_table.hpp"

namespace slpforge {
namespace {

// Days from Easter Sunday.
constexpr int kMaundyThursday = -3;
constexpr int kGoodFriday = -2;
constexpr int kHolySaturday = -1;
constexpr int kEaster = 0;
constexpr int kEasterMonday = 1;
constexpr int kGreatPrayerDay = 26;
constexpr int kAscension = 39;
constexpr int kWhitSunday = 49;
constexpr int kWhitMonday = 50;
constexpr int kCorpusChristi = 60;

constexpr int kMonday = 0;
constexpr int kWednesday = 2;
constexpr int kFriday = 4;
constexpr int kSaturday = 5;
constexpr int kSunday = 6;

struct MonthAndDay {
  int month;
  int day;
};

/// Collects one year's holidays.
struct Year {
  int number;
  std::vector<Date> dates = {};

  void on(std::initializer_list<MonthAndDay> days) {
    for (const auto [month, day] : days) dates.push_back(make_date(number, month, day));
  }
  void once(int year, std::initializer_list<MonthAndDay> days) {
    if (number == year) on(days);
  }
  void from_easter(std::initializer_list<int> offsets) {
    for (const int offset : offsets) dates.push_back(easter_sunday(number) + Days(offset));
  }
  /// The first `weekday` on or after a date.
  void first(int weekday, int month, int day) {
    const Date from = make_date(number, month, day);
    dates.push_back(from + Days((weekday - weekday_of(from) + 7) % 7));
  }
  /// For a holiday at the weekend, the next working day.
  void substitute(int month, int day) {
    Date date = make_date(number, month, day);
    if (weekday_of(date) < kSaturday) return;
    while (weekday_of(date) >= kSaturday || std::find(dates.begin(), dates.end(), date) != dates.end())
      date += Days(1);
    dates.push_back(date);
  }
  [[nodiscard]] int weekday(int month, int day) const { return weekday_of(make_date(number, month, day)); }
};

void germany(Year& year, std::string_view state) {
  const auto in = [&](std::string_view states) {
    return !state.empty() && states.find(state) != std::string_view::npos;
  };
  year.on({{1, 1}, {5, 1}, {10, 3}, {12, 25}, {12, 26}});
  year.from_easter({kGoodFriday, kEasterMonday, kAscension, kWhitMonday});
  if (in("BW BY ST")) year.on({{1, 6}});
  if ((in("BE") && year.number >= 2019) || (in("MV") && year.number >= 2023)) year.on({{3, 8}});
  if (in("BB")) year.from_easter({kEaster, kWhitSunday});
  if (in("BW BY HE NW RP SL")) year.from_easter({kCorpusChristi});
  if (in("SL")) year.on({{8, 15}});
  if (in("TH") && year.number >= 2019) year.on({{9, 20}});
  if (year.number == 2017 || in("BB MV SN ST TH") || (in("HB HH NI SH") && year.number >= 2018))
    year.on({{10, 31}});
  if (in("BW BY NW RP SL")) year.on({{11, 1}});
  if (in("SN")) year.first(kWednesday, 11, 16);
  if (in("BE")) {
    year.once(2020, {{5, 8}});
    year.once(2025, {{5, 8}});
    year.once(2028, {{6, 17}});
  }
}

void austria(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {1, 6}, {5, 1}, {8, 15}, {10, 26}, {11, 1}, {12, 8}, {12, 25}, {12, 26}});
  year.from_easter({kEasterMonday, kAscension, kWhitMonday, kCorpusChristi});
}

void belgium(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {5, 1}, {7, 21}, {8, 15}, {11, 1}, {11, 11}, {12, 25}});
  year.from_easter({kEaster, kEasterMonday, kAscension, kWhitSunday, kWhitMonday});
}

void denmark(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {12, 25}, {12, 26}});
  year.from_easter(
      {kMaundyThursday, kGoodFriday, kEaster, kEasterMonday, kAscension, kWhitSunday, kWhitMonday});
  if (year.number <= 2023) year.from_easter({kGreatPrayerDay});
}

void france(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {5, 1}, {5, 8}, {7, 14}, {8, 15}, {11, 1}, {11, 11}, {12, 25}});
  year.from_easter({kEasterMonday, kAscension});
  if (year.number < 2005 || year.number > 2007) year.from_easter({kWhitMonday});
}

void england(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {12, 25}, {12, 26}});
  year.from_easter({kGoodFriday, kEasterMonday});
  // VE Day and three jubilees displaced a bank holiday in May.
  if (year.number != 2020) year.first(kMonday, 5, 1);
  if (year.number != 2002 && year.number != 2012 && year.number != 2022) year.first(kMonday, 5, 25);
  year.first(kMonday, 8, 25);
  year.once(2002, {{6, 3}, {6, 4}});
  year.once(2011, {{4, 29}});
  year.once(2012, {{6, 4}, {6, 5}});
  year.once(2020, {{5, 8}});
  year.once(2022, {{6, 2}, {6, 3}, {9, 19}});
  year.once(2023, {{5, 8}});
  year.substitute(1, 1);
  year.substitute(12, 25);
  year.substitute(12, 26);
}

void ireland(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {3, 17}, {12, 25}, {12, 26}});
  year.from_easter({kEasterMonday});
  for (const int month : {5, 6, 8}) year.first(kMonday, month, 1);
  year.first(kMonday, 10, 25);
  if (year.number >= 2023) year.first(year.weekday(2, 1) == kFriday ? kFriday : kMonday, 2, 1);
  year.once(2011, {{9, 14}});
  year.once(2022, {{3, 18}});
}

void netherlands(Year& year, std::string_view /*state*/) {
  year.on({{1, 1}, {12, 25}, {12, 26}});
  year.from_easter({kGoodFriday, kEaster, kEasterMonday, kAscension, kWhitSunday, kWhitMonday});
  const int monarchs_day = year.number >= 2014 ? 27 : 30;
  year.on({{4, year.weekday(4, monarchs_day) == kSunday ? monarchs_day - 1 : monarchs_day}});
  if (year.number % 5 == 0) year.on({{5, 5}});
}

void new_south_wales(Year& year, std::string_view /*state*/) {
  const bool since_reform = year.number >= 2011;
  // Before 2011 only a holiday on a Sunday was made up for.
  const auto make_up = [&](int month, int day) {
    if (since_reform || year.weekday(month, day) == kSunday) year.substitute(month, day);
  };
  year.on({{1, 1}, {4, 25}, {12, 25}, {12, 26}});
  year.from_easter({kGoodFriday, kHolySaturday, kEasterMonday});
  if (since_reform) year.from_easter({kEaster});
  if (!since_reform || year.weekday(1, 26) < kSaturday) year.on({{1, 26}});
  year.first(kMonday, 6, 8);
  if (!since_reform) year.first(kMonday, 8, 1);
  year.first(kMonday, 10, 1);
  year.once(2022, {{9, 22}});
  make_up(1, 1);
  make_up(1, 26);
  if (!since_reform || year.number == 2026 || year.number == 2027) make_up(4, 25);
  make_up(12, 25);
  make_up(12, 26);
}

struct Region {
  std::string code;
  /// Null for a region of the table.
  void (*rules)(Year&, std::string_view state);
};

const std::vector<Region>& regions() {
  static const std::vector<Region> kRegions = [] {
    std::vector<Region> all = {
        {"AT", austria}, {"AU-NSW", new_south_wales}, {"BE", belgium}, {"DE", germany}};
    for (const std::string_view state : split("BB BE BW BY HB HE HH MV NI NW RP SH SL SN ST TH", " ")) {
      all.push_back({"DE-" + std::string(state), germany});
    }
    all.insert(all.end(),
               {{"DK", denmark}, {"FR", france}, {"GB-ENG", england}, {"IE", ireland}, {"NL", netherlands}});
    for (const std::string& code : tabled_regions()) all.push_back({code, nullptr});
    std::sort(all.begin(), all.end(), [](const Region& a, const Region& b) { return a.code < b.code; });
    return all;
  }();
  return kRegions;
}

const Region& find_region(const std::string& code) {
  const std::string wanted = lower(code);
  for (const Region& region : regions()) {
    if (region.code.size() == code.size() && lower(region.code) == wanted) return region;
  }
  std::vector<std::string> countries;
  std::vector<std::string> of_its_country;
  for (const Region& region : regions()) {
    if (region.code.size() == 2) countries.push_back(region.code);
    if (lower(region.code.substr(0, 2)) == wanted.substr(0, 2)) of_its_country.push_back(region.code);
  }
  refuse("The holiday region {} is unknown. Use {} {}, or list the dates in a file and pass `holidays`.",
         quote(code),
         of_its_country.empty() ? "a region such as DE-NW or US-TX, one of the countries" : "one of",
         join(of_its_country.empty() ? countries : of_its_country));
}

}  // namespace

Date easter_sunday(int year) {
  // Gauss's formula with Lichtenberg's corrections.
  const int century = year / 100;
  const int lunar_shift = 15 + (3 * century + 3) / 4 - (8 * century + 13) / 25;
  const int solar_shift = 2 - (3 * century + 3) / 4;
  const int cycle = year % 19;
  const int moon = (19 * cycle + lunar_shift) % 30;
  const int full_moon = 21 + moon - (moon + cycle / 11) / 29;
  const int first_sunday = 7 - (year + year / 4 + solar_shift) % 7;
  return make_date(year, 3, 1) + Days(full_moon + 7 - (full_moon - first_sunday) % 7 - 1);
}

std::vector<std::string> known_regions() {
  std::vector<std::string> codes;
  for (const Region& region : regions()) codes.push_back(region.code);
  return codes;
}

std::string checked_region(const std::string& code) { return code.empty() ? code : find_region(code).code; }

std::vector<Date> public_holidays(const std::string& region, int year) {
  const Region& found = find_region(region);
  if (found.rules == nullptr) return tabled_holidays(found.code, year);
  const std::size_t dash = found.code.find('-');
  Year collected{year};
  found.rules(collected,
              dash == std::string::npos ? std::string_view() : std::string_view(found.code).substr(dash + 1));
  return collected.dates;
}

}  // namespace slpforge
