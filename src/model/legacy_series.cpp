#include "model/legacy_series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "calendar/periods.hpp"

namespace slpforge {
namespace {

struct SeriesDay {
  Date date;
  DayKind kind = DayKind::kMonday;
  bool is_summer_time = false;
  std::vector<double> kwh;
};

std::vector<SeriesDay> whole_days_of(const LoadSeries& series, const Clock& clock) {
  const TimeZone zone(clock.timezone);
  const std::chrono::minutes length(clock.slot_minutes());
  std::vector<SeriesDay> days;
  for (Date date = zone.date_at(series.kwh.begin()->first); date <= zone.date_at(series.kwh.rbegin()->first);
       date += Days(1)) {
    std::vector<double> kwh(clock.slots);
    for (int slot = 0; slot < clock.slots; ++slot)
      kwh[slot] = series.between(zone.when(date, slot * length).first, length);
    if (!std::isnan(std::accumulate(kwh.begin(), kwh.end(), 0.0)))
      days.push_back({date, clock.holidays.kind_of(date), zone.is_summer_time(date), std::move(kwh)});
  }
  return days;
}

/// In days.
int unlikeness_of_days(const SeriesDay& a, const SeriesDay& b) {
  if (a.date == b.date) return -1;
  return days_apart_in_year(a.date, b.date) + 100 * unlikeness(a.kind, b.kind) + (a.kind != b.kind ? 4 : 0) +
         (a.is_summer_time != b.is_summer_time ? 50 : 0) +
         (is_christmas(a.date) != is_christmas(b.date) ? 50 : 0);
}

}  // namespace

Model model_of_series(const LoadSeries& series, const std::string& file, const Clock& clock, Date from,
                      Date to) {
  const std::vector<SeriesDay> days = whole_days_of(series, clock);
  double year_kwh = 0.0;
  for (const SeriesDay& day : days)
    year_kwh +=
        std::accumulate(day.kwh.begin(), day.kwh.end(), 0.0) * 365.0 / static_cast<double>(days.size());
  if (days.size() < 358 || year_kwh <= 0.0)
    refuse("{}: it has {} with {:g} in all. Give a whole year of a profile.", file,
           counted(std::ssize(days), "whole day"), year_kwh * static_cast<double>(days.size()) / 365.0);

  const TimeZone zone(clock.timezone);
  Model model{clock, {}, year_of(days[0].date), {}, {}, {}};
  Matrix<double> shapes;
  std::map<Date, int> types;
  for (Date date = from; date <= to; date += Days(1)) {
    const SeriesDay wanted{date, clock.holidays.kind_of(date), zone.is_summer_time(date), {}};
    const SeriesDay& source =
        *std::min_element(days.begin(), days.end(), [&](const SeriesDay& a, const SeriesDay& b) {
          return unlikeness_of_days(a, wanted) < unlikeness_of_days(b, wanted);
        });
    const auto [entry, is_new] = types.try_emplace(source.date, model.calendar.size());
    if (is_new) {
      model.calendar.types.push_back(format_date(source.date));
      shapes.append(source.kwh);
    }
    model.calendar.dated[date] = entry->second;
  }
  for (double& share : shapes.values()) share /= year_kwh;
  model.add_profile(std::string(kAllProfile), shapes, {});
  return model;
}

}  // namespace slpforge
