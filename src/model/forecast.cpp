#include "model/forecast.hpp"

#include <algorithm>
#include <numeric>

#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// A profile's shares in a date's real intervals, with the last of the day before and the first of the day
/// after.
std::vector<double> day_with_neighbours(const Forecaster& forecaster, int profile, int zone, Date date,
                                        const std::vector<Interval>& intervals) {
  const std::vector<double> shares = forecaster.shares(profile, date, zone);
  std::vector<double> series = {forecaster.shares(profile, date - Days(1), zone).back()};
  for (const Interval& interval : intervals) series.push_back(shares[interval.slot]);
  series.push_back(forecaster.shares(profile, date + Days(1), zone).front());
  return series;
}

/// In an interval of dawn or dusk that was cut into `parts`, moves the energy to those that see the sun.
void keep_to_daylight(Matrix<double>& day, Instant midnight, int minutes, int parts, Location location) {
  for (std::size_t first = 0; first < day.columns(); first += parts) {
    std::vector<double> is_lit(parts);
    for (int part = 0; part < parts; ++part)
      is_lit[part] =
          sees_the_sun(midnight + std::chrono::minutes((first + part) * minutes), minutes, location) ? 1.0
                                                                                                     : 0.0;
    for (std::size_t row = 0; row < day.rows(); ++row) {
      const std::span<double> shares = day.row(row).subspan(first, parts);
      const double all = std::accumulate(shares.begin(), shares.end(), 0.0);
      const double lit = std::inner_product(shares.begin(), shares.end(), is_lit.begin(), 0.0);
      for (int part = 0; part < parts && lit > 0.0; ++part) shares[part] *= is_lit[part] * all / lit;
    }
  }
}

}  // namespace

std::vector<double> refine_interval(double before, double energy, double after, int parts) {
  // The cumulative energy is a cubic. Harmonic means as its slopes keep it monotone (Fritsch and Butland).
  const auto slope = [&](double other) {
    return energy * other > 0.0 ? 2.0 * energy * other / (energy + other) : 0.0;
  };
  const auto cumulative = [&](int part) {
    const double x = static_cast<double>(part) / parts;
    return x * x * (3.0 - 2.0 * x) * energy + x * (1.0 - x) * ((1.0 - x) * slope(before) - x * slope(after));
  };
  std::vector<double> result(parts);
  for (int part = 0; part < parts; ++part) result[part] = cumulative(part + 1) - cumulative(part);
  return result;
}

void forecast_shares(const Forecaster& forecaster, std::span<const int> profiles,
                     const ForecastOptions& options,
                     const std::function<void(Instant, std::span<const double>)>& visit,
                     std::span<const int> zones) {
  const Model& model = forecaster.model();
  const int own = model.clock.slot_minutes();
  const int minutes = options.slot_minutes == 0 ? own : options.slot_minutes;
  if (options.to < options.from) {
    refuse("`to` {} lies before `from` {}. Swap them.", format_date(options.to), format_date(options.from));
  }
  require_slot_minutes(model, minutes);
  const TimeZone zone(model.clock.timezone);
  std::vector<double> shares(profiles.size());
  for (Date date = options.from; date <= options.to; date += Days(1)) {
    const std::vector<Interval> intervals = zone.intervals(date, model.clock.slots);
    Matrix<double> day;
    for (std::size_t at = 0; at < profiles.size(); ++at) {
      const int weather_zone = zones.empty() ? 0 : zones[at];
      day.append(resample(day_with_neighbours(forecaster, profiles[at], weather_zone, date, intervals), own,
                          minutes));
    }
    if (model.solar && minutes < own)
      keep_to_daylight(day, intervals[0].start, minutes, own / minutes, model.solar->location);
    for (std::size_t at = 0; at < day.columns(); ++at) {
      for (std::size_t profile = 0; profile < profiles.size(); ++profile) shares[profile] = day(profile, at);
      visit(intervals[0].start + std::chrono::minutes(at * minutes), shares);
    }
  }
}

std::vector<double> resample(const std::vector<double>& series, int from_minutes, int to_minutes) {
  std::vector<double> result;
  for (std::size_t at = 1; at + 1 < series.size(); ++at) {
    if (to_minutes < from_minutes) {
      for (const double part :
           refine_interval(series[at - 1], series[at], series[at + 1], from_minutes / to_minutes))
        result.push_back(part);
    } else {
      if ((at - 1) % (to_minutes / from_minutes) == 0) result.push_back(0.0);
      result.back() += series[at];
    }
  }
  return result;
}

std::vector<double> resample_day(std::span<const double> day, int from_minutes, int to_minutes) {
  std::vector<double> ring = {day.back()};
  ring.insert(ring.end(), day.begin(), day.end());
  ring.push_back(day.front());
  return resample(ring, from_minutes, to_minutes);
}

void require_slot_minutes(const Model& model, int minutes) {
  const int own = model.clock.slot_minutes();
  if (minutes != own &&
      (minutes < 1 || 60 % minutes != 0 || std::max(own, minutes) % std::min(own, minutes) != 0)) {
    refuse("`slot_minutes` {} does not fit the model's slots of {} minutes. Use 15, 30 or 60.", minutes, own);
  }
}

}  // namespace slpforge
