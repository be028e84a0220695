#include "calendar/type_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <complex>
#include <map>
#include <numbers>

#include "base/text.hpp"
#include "calendar/periods.hpp"

namespace slpforge {
namespace {

std::string kinds_in_words(DayKinds kinds) {
  static const std::array<std::string, 7> kWeekdays = {"Monday", "Tuesday",  "Wednesday", "Thursday",
                                                       "Friday", "Saturday", "Sunday"};
  static const std::map<std::pair<std::size_t, std::size_t>, std::string> kRuns = {
      {{0, 5}, "workday"}, {{1, 4}, "midweek"}, {{5, 7}, "weekend"}};
  if ((kinds & kAllDays) == kAllDays) return "day";
  std::vector<std::string> words;
  for (std::size_t first = 0, end = 0; first < kWeekdays.size(); first = end + 1) {
    for (end = first; end < kWeekdays.size() && kinds[end];) ++end;
    if (end == first) continue;
    const auto run = kRuns.find({first, end});
    words.push_back(run != kRuns.end() ? run->second
                    : end == first + 1 ? kWeekdays[first]
                                       : kWeekdays[first] + " to " + kWeekdays[end - 1]);
  }
  if (kinds[static_cast<std::size_t>(DayKind::kHoliday)]) words.emplace_back("holiday");
  if (kinds[static_cast<std::size_t>(DayKind::kBridge)] && (kinds & kWorkdays).none())
    words.emplace_back("bridge day");
  return join(words, " or ");
}

struct TypeDescription {
  std::string time;
  std::string days;
  /// How far into its season its middle lies, from 0 to 1.
  double lateness = 0.0;
};

TypeDescription describe_type(const Calendar& calendar, int type, bool is_southern) {
  DayKinds kinds;
  std::vector<Date> dates;
  for (Date date = make_date(2001, 1, 1); year_of(date) == 2001; date += Days(1)) {
    for (const CalendarRule& rule : calendar.rules) {
      if (rule.type != type || !rule.covers(MonthDay::of(date))) continue;
      kinds |= rule.kinds;
      if (dates.empty() || dates.back() != date) dates.push_back(date);
    }
  }
  const std::string days = kinds_in_words(kinds);
  if (dates.size() > 330 || dates.empty()) return {"", days == "day" ? "any day" : days};
  if (dates == std::vector{make_date(2001, 12, 25)}) return {"Christmas", "Day"};
  if (std::all_of(dates.begin(), dates.end(), is_christmas))
    return {"Christmas", days == "day" ? "week" : days};
  if (std::all_of(dates.begin(), dates.end(), is_around_christmas)) return {"", days + " around Christmas"};

  std::complex<double> sum;  // In turns of the year from 1 December, when the northern winter starts.
  for (const Date date : dates)
    sum += std::polar(1.0, 2.0 * std::numbers::pi * (day_of_year(date) + 30.5) / 365.0);
  const double share = static_cast<double>(dates.size()) / 365.0;
  const double if_unbroken = 365.0 * std::sin(std::numbers::pi * share) / std::numbers::pi;
  if (std::abs(sum) < 0.5 * if_unbroken) return {"transition", days};
  const double quarters = std::fmod(std::arg(sum) * 2.0 / std::numbers::pi + (is_southern ? 6.0 : 4.0), 4.0);
  return {std::array{"winter", "spring", "summer", "autumn"}[static_cast<std::size_t>(quarters)], days,
          quarters - std::floor(quarters)};
}

}  // namespace

Calendar with_names(Calendar calendar, bool is_southern) {
  calendar.names.resize(calendar.types.size());
  std::map<std::string, std::vector<std::pair<double, int>>> alike;
  for (int type = 0; type < calendar.size(); ++type) {
    const std::string& id = calendar.types[type];
    if (!calendar.names[type].empty()) continue;
    if (id.size() > 3 && id.find_first_of("0123456789") == std::string::npos) {
      calendar.names[type] = id;
      std::replace(calendar.names[type].begin(), calendar.names[type].end(), '_', ' ');
    } else {
      const TypeDescription words = describe_type(calendar, type, is_southern);
      alike[std::string(trim(words.time + " " + words.days))].emplace_back(words.lateness, type);
    }
  }
  for (auto& [name, types] : alike) {
    std::sort(types.begin(), types.end());
    const bool are_in_turn = types.size() <= 3 && types.front().first != types.back().first;
    for (std::size_t place = 0; place < types.size(); ++place) {
      const char* when = place == 0 ? "early " : place + 1 == types.size() ? "late " : "mid-";
      calendar.names[types[place].second] = types.size() == 1 ? name
                                            : are_in_turn     ? when + name
                                                              : fmt::format("{} {}", name, place + 1);
    }
  }
  return calendar;
}

}  // namespace slpforge
