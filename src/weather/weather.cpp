#include "weather/weather.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "calendar/time_zone.hpp"
#include "weather/sun.hpp"

namespace slpforge {
namespace {

using std::chrono::hours;
using std::chrono::minutes;

constexpr std::size_t kLongestBridge = 72;
/// A longer gap would lose the daily cycle on a straight line.
constexpr std::size_t kLongestLine = 3;

/// The observations of one quantity in one zone, from any files.
struct Gathered {
  std::vector<Observation> observations;
  std::chrono::seconds step{};
  std::vector<std::string> files;

  void add(const std::vector<Observation>& more, const WeatherFile& file) {
    if (more.empty()) return;
    if (!files.empty() && file.is_daily() != (step >= hours(23))) {
      refuse("One of {} and {} has daily means, and the other has not. Give files of one kind.", files[0],
             file.name);
    }
    observations.insert(observations.end(), more.begin(), more.end());
    step = std::max(step, file.step);
    files.push_back(file.name);
  }
};

/// In the order of time, with the mean of those that share a moment. Reports of two kinds from one station
/// may differ a little. Two stations differ often.
std::vector<Observation> without_repeats(Gathered gathered, double tolerance) {
  std::vector<Observation>& all = gathered.observations;
  std::sort(all.begin(), all.end(), [](const Observation& a, const Observation& b) {
    return std::pair(a.time, a.value) < std::pair(b.time, b.value);
  });
  std::vector<Observation> result;
  std::vector<Instant> conflicts;
  std::size_t repeats = 0;
  for (std::size_t first = 0, end = 0; first < all.size(); first = end) {
    double sum = 0.0;
    for (end = first; end < all.size() && all[end].time == all[first].time; ++end) sum += all[end].value;
    result.push_back({all[first].time, sum / static_cast<double>(end - first)});
    repeats += end - first > 1 ? 1 : 0;
    if (all[end - 1].value - all[first].value > tolerance) conflicts.push_back(all[first].time);
  }
  if (conflicts.size() > 2 + result.size() / 2000 && 10 * conflicts.size() > repeats) {
    refuse(
        "{}: there are different values for the same time, such as {}. If they are of several places, add a "
        "column zone.",
        join(gathered.files), format_utc(conflicts[0]));
  }
  return result;
}

/// Fills short gaps: the shortest by a straight line, and the others from the same hour of the days around.
void bridge_gaps(HourlySeries& series) {
  const std::vector<double> known = series.values;
  const auto between = [&](std::size_t hour, std::size_t stride) {
    std::size_t before = hour;
    std::size_t after = hour;
    while (before >= stride && std::isnan(known[before]) && hour - before <= kLongestBridge) before -= stride;
    while (after + stride < known.size() && std::isnan(known[after]) && after - hour <= kLongestBridge)
      after += stride;
    return std::lerp(known[before], known[after],
                     static_cast<double>(hour - before) / static_cast<double>(after - before));
  };
  for (std::size_t first = 0, end = 0; first < known.size(); first = end + 1) {
    for (end = first; end < known.size() && std::isnan(known[end]);) ++end;
    for (std::size_t hour = first; hour < end && end - first <= kLongestBridge + (series.is_daily ? 24 : 0);
         ++hour) {
      double value = end - first > kLongestLine && !series.is_daily ? between(hour, 24) : NAN;
      if (std::isnan(value) && first > 0 && end < known.size())
        value = std::lerp(known[first - 1], known[end],
                          static_cast<double>(hour - first + 1) / static_cast<double>(end - first + 1));
      series.values[hour] = value;
      series.bridged_hours += std::isnan(value) ? 0 : 1;
    }
  }
}

HourlySeries by_hour(const Gathered& gathered, double tolerance) {
  if (gathered.observations.empty()) return {};
  const std::vector<Observation> points = without_repeats(gathered, tolerance);
  const std::chrono::seconds step = std::max<std::chrono::seconds>(gathered.step, hours(1));
  const std::chrono::seconds reach = gathered.step / 2;
  HourlySeries series{std::chrono::floor<hours>(points.front().time - reach), {}, step >= hours(23)};
  const auto count =
      std::chrono::ceil<hours>(points.back().time + std::max<std::chrono::seconds>(reach, minutes(1)) -
                               series.start)
          .count();
  if (count > 200L * 366 * 24)
    refuse("{}: its dates run from {} to {}. Correct the mistyped year.", join(gathered.files),
           format_utc(points.front().time), format_utc(points.back().time));
  auto next = points.begin();  // The first that is not before the hour's middle.
  for (std::size_t hour = 0; hour < static_cast<std::size_t>(count); ++hour) {
    const Instant middle = series.middle_of(hour);
    while (next != points.end() && next->time < middle) ++next;
    double sum = 0.0;
    int inside = 0;
    for (auto one = next; one != points.begin() && (one - 1)->time >= middle - minutes(30); --one, ++inside)
      sum += (one - 1)->value;
    for (auto one = next; one != points.end() && one->time < middle + minutes(30); ++one, ++inside)
      sum += one->value;
    const Observation& before = next == points.begin() ? *next : *(next - 1);
    const Observation& after = next == points.end() ? before : *next;
    const std::chrono::duration<double> span = after.time - before.time;
    if (inside > 1 || (inside == 1 && span > 1.5 * step)) {
      series.values.push_back(sum / inside);
    } else if (span.count() == 0.0 || span > 1.5 * step) {
      const Observation& nearer = middle - before.time < after.time - middle ? before : after;
      series.values.push_back(span.count() == 0.0 || abs(nearer.time - middle) <= reach ? nearer.value : NAN);
    } else {
      series.values.push_back(std::lerp(before.value, after.value, (middle - before.time) / span));
    }
  }
  bridge_gaps(series);
  return series;
}

/// The solar hour at which the series' mean daily cycle peaks. Empty if it has too few days, or no clear
/// cycle.
std::optional<double> peak_hour(const HourlySeries& series, Location location, int least_days) {
  constexpr double kTurn = 2.0 * std::numbers::pi / 24.0;
  std::complex<double> sum;
  double sizes = 0.0;
  int days = 0;
  for (std::size_t first = 0; first + 24 <= series.values.size() && !series.is_daily; first += 24) {
    std::complex<double> day;
    for (std::size_t hour = first; hour < first + 24; ++hour)
      day += series.values[hour] * std::polar(1.0, kTurn * solar_hour(series.middle_of(hour), location));
    if (std::isnan(day.real())) continue;
    sum += day;
    sizes += std::abs(day);
    ++days;
  }
  return days >= least_days && std::abs(sum) > 0.5 * sizes + 1e-6 * days
             ? std::optional(std::arg(sum) / kTurn)
             : std::nullopt;
}

}  // namespace

double HourlySeries::at(Instant instant) const {
  const double place = std::chrono::duration<double, hours::period>(instant - start).count() - 0.5;
  const auto last = static_cast<double>(values.size()) - 1.0;
  // Files in UTC often lack a local day's first or last hours.
  constexpr double kReach = 3.0;
  if (values.empty() || place < -kReach || place > last + kReach) return NAN;
  const double inside = std::clamp(place, 0.0, last);
  const auto hour = static_cast<std::size_t>(inside);
  const double part = inside - static_cast<double>(hour);
  return part == 0.0 ? values[hour] : values[hour] + part * (values[hour + 1] - values[hour]);
}

int HourlySeries::missing_hours() const {
  return static_cast<int>(
      std::count_if(values.begin(), values.end(), [](double value) { return std::isnan(value); }));
}

Weather join_weather(std::span<const WeatherFile> files) {
  // Files of several stations are zones, unless they merely give different years or quantities.
  const auto overlap = [](const WeatherFile& a, const WeatherFile& b) {
    const auto has_celsius = [](const WeatherFile& file) {
      return !file.zones.begin()->second.celsius.empty();
    };
    return a.station != b.station && has_celsius(a) && has_celsius(b) &&
           std::max(a.first_date, b.first_date) < std::min(a.last_date, b.last_date);
  };
  const bool stations_are_zones = std::any_of(files.begin(), files.end(), [&](const WeatherFile& file) {
    return std::any_of(files.begin(), files.end(),
                       [&](const WeatherFile& other) { return overlap(file, other); });
  });
  Weather weather;
  std::map<std::string, Gathered> celsius;
  std::map<std::string, Gathered> irradiance;
  for (const WeatherFile& file : files) {
    if (!weather.location) weather.location = file.location;
    for (const auto& [zone, observations] : file.zones) {
      const std::string& name = zone.empty() && stations_are_zones ? file.station : zone;
      if (!observations.celsius.empty()) celsius[name].add(observations.celsius, file);
      if (!observations.irradiance.empty()) irradiance[name].add(observations.irradiance, file);
    }
  }
  if (celsius.size() > 1 && celsius.contains(""))
    refuse("{}: it names no zone, though other weather does. Add a column zone.", celsius[""].files[0]);
  if (celsius.empty() && !irradiance.empty()) celsius[irradiance.begin()->first];
  for (const auto& [name, gathered] : celsius) {
    // One series of irradiance serves all zones that have none of their own.
    const auto sun =
        irradiance.size() == 1 ? irradiance.begin() : irradiance.find(irradiance.contains(name) ? name : "");
    weather.zones.push_back({name, by_hour(gathered, 1.5),
                             sun == irradiance.end() ? HourlySeries() : by_hour(sun->second, 50.0)});
  }
  return weather;
}

std::optional<double> shift_against_sun(const ZoneWeather& zone, Location location) {
  // The sun peaks at noon. The air is warmest an hour or two either side of half past two.
  if (const std::optional<double> peak = peak_hour(zone.irradiance, location, 7)) {
    const double shift = std::remainder(*peak - 12.0, 24.0);
    return std::abs(shift) > 0.8 ? std::optional(shift) : std::nullopt;
  }
  const std::optional<double> peak = peak_hour(zone.celsius, location, 14);
  const double shift = std::remainder(peak.value_or(14.5) - 14.5, 24.0);
  return std::abs(shift) > 2.0 ? std::optional(shift) : std::nullopt;
}

}  // namespace slpforge
