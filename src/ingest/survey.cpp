#include "ingest/survey.hpp"

#include <algorithm>
#include <chrono>
#include <functional>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/intake.hpp"

namespace slpforge {
namespace {

/// Years in a row without any reading, past which the readings beyond are taken for a mistyped year.
constexpr int kLongestSilenceYears = 10;
constexpr int kMinutesPerYear = 365 * kMinutesPerDay;

class StoreShaper {
 public:
  StoreShaper(const JoinedSpools& spool, const ImportOptions& options)
      : spool_(spool), options_(options), zone_(options.timezone) {
    layout_.clock = {options.timezone, 0, options.holidays};
    layout_.customers = spool.customers();
  }

  StoreShape run(const Surveys& surveys, const std::string& first_file) {
    survey_ = surveys[0];
    join_flows(surveys[1], first_file);
    choose_slot();
    choose_dates();
    choose_series();
    return {std::move(layout_), usual_, std::move(interval_minutes_)};
  }

 private:
  void join_flows(Survey of_feed_in, const std::string& first_file) {
    // The offtake alone sets the slot.
    layout_.series.resize(survey_.years.empty() ? 0 : 1);
    if (!of_feed_in.years.empty()) layout_.series.push_back(kFeedInSeries);
    if (!layout_.has({})) survey_.add(std::exchange(of_feed_in, {}));
    for (const auto& [number, year] : of_feed_in.years) survey_.add(number, year);
    usual_ = usual_step(survey_.steps);
    const std::string place =
        survey_.years.empty() ? first_file : spool_.place(survey_.years.begin()->second.last);
    if (usual_ == 0 && survey_.steps[0] > 0 && !options_.slot_minutes) refuse("{}: {}", place, kTooCoarse);
    if (usual_ == 0 && !options_.slot_minutes)
      refuse("{}: with one reading a customer, the interval is unknown. Pass `slot_minutes`.", place);
    if (usual_ == 0) usual_ = options_.slot_minutes.value_or(0);
    if (survey_.years.empty())
      refuse("{}: no two readings of a register follow each other. Check the export.", place);
    if (auto unknown = survey_.lengths.extract(kTooFewToTell))
      survey_.lengths.try_emplace(usual_, unknown.mapped());
  }

  void choose_slot() {
    int multiple = 1;
    for (const auto& [length, reading] : survey_.lengths) {
      if (60 % length != 0)
        refuse("{}: readings {} minutes apart do not fit an hour. Export them at 15, 30 or 60 minutes.",
               spool_.place(reading), length);
      multiple = std::lcm(multiple, length);
      interval_minutes_.push_back(length);
    }
    const int shortest = std::lcm(multiple, 15);
    const int slot_minutes = options_.slot_minutes.value_or(shortest);
    for (const auto& [length, reading] : survey_.lengths) {
      if (slot_minutes % length == 0) continue;
      refuse(
          "{}: a reading of {} minutes does not fit slots of {}. Pass `slot_minutes` {}; forecast can refine "
          "the result.",
          spool_.place(reading), length, slot_minutes, shortest);
    }
    layout_.clock.slots = kMinutesPerDay / slot_minutes;
  }

  void choose_dates() {
    const std::map<int, Survey::Year>& years = survey_.years;
    const auto busiest = std::max_element(years.begin(), years.end(), [](const auto& a, const auto& b) {
      return a.second.count < b.second.count;
    });
    for (auto year = years.begin(); std::next(year) != years.end(); ++year) {
      const auto next = std::next(year);
      if (next->first - year->first <= kLongestSilenceYears &&
          next->first - years.begin()->first < kMostDays / 366)
        continue;
      const Reading& stray = busiest->first <= year->first ? next->second.first : year->second.last;
      refuse("{}: {} is many years from most other readings. Correct the year, or import it on its own.",
             spool_.place(stray), format_date(zone_.date_at(instant_at(stray.minute))));
    }
    layout_.first_date =
        std::max(zone_.date_at(instant_at(years.begin()->second.first.minute)), make_date(kFirstYear, 1, 1));
    layout_.days = std::max(days_between(layout_.first_date,
                                         zone_.date_at(instant_at(years.rbegin()->second.last.minute))),
                            0) +
                   1;
    layout_.find_repeat_dates();
  }

  /// One register is the offtake again, and many are names of something else.
  void choose_series() {
    survey_.tariffs.erase("");
    if (survey_.tariffs.size() < 2 || survey_.tariffs.size() > kMostRegisters) return;
    for (const std::string& tariff : survey_.tariffs) layout_.series.push_back({false, tariff});
    std::sort(layout_.series.begin(), layout_.series.end());
  }

  const JoinedSpools& spool_;
  const ImportOptions& options_;
  TimeZone zone_;
  Layout layout_;
  Survey survey_;
  int usual_ = 0;
  std::vector<int> interval_minutes_;
};

}  // namespace

void Survey::add(int number, const Year& other) {
  Year& year = years[number];
  if (year.count == 0 || other.first.minute < year.first.minute) year.first = other.first;
  if (year.count == 0 || other.last.minute > year.last.minute) year.last = other.last;
  year.count += other.count;
}

void Survey::add(const StepCounts& other) {
  std::transform(steps.begin(), steps.end(), other.begin(), steps.begin(), std::plus<>());
}

void Survey::add(const std::vector<Reading>& readings) {
  for (std::size_t at = 0; at < readings.size(); ++at) {
    if (at == 0 || readings[at].length != readings[at - 1].length)
      lengths.try_emplace(static_cast<int>(readings[at].length), readings[at]);
  }
  for (auto begin = readings.begin(); begin != readings.end();) {
    const int number = begin->minute / kMinutesPerYear;
    const auto end = std::partition_point(
        begin, readings.end(), [&](const Reading& one) { return one.minute / kMinutesPerYear <= number; });
    add(number, {end - begin, *begin, *(end - 1)});
    begin = end;
  }
}

void Survey::add(const Survey& other) {
  add(other.steps);
  lengths.insert(other.lengths.begin(), other.lengths.end());
  tariffs.insert(other.tariffs.begin(), other.tariffs.end());
  for (const auto& [number, year] : other.years) add(number, year);
}

StoreShape shape_store(const Surveys& surveys, const JoinedSpools& spools, const ImportOptions& options,
                       const std::string& first_file) {
  return StoreShaper(spools, options).run(surveys, first_file);
}

}  // namespace slpforge
