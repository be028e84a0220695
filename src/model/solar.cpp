#include "model/solar.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/linear_algebra.hpp"
#include "model/dynamization.hpp"
#include "weather/sun.hpp"

namespace slpforge {
namespace {

constexpr double kRadiansADegree = std::numbers::pi / 180.0;
/// The air lifts the sun's upper edge over the horizon when its centre is this far below.
constexpr double kDegreesOfRefraction = 0.8;
constexpr int kMomentsInASlot = 4;

/// The mean sine of the sun's elevation, where it is up.
double height_of_sun(Instant start, std::chrono::seconds length, Location location) {
  double sum = 0.0;
  for (int moment = 0; moment < kMomentsInASlot; ++moment) {
    const double elevation =
        sun_elevation(start + length * (2 * moment + 1) / (2 * kMomentsInASlot), location);
    sum += std::max(0.0, std::sin((elevation + kDegreesOfRefraction) * kRadiansADegree));
  }
  return sum / kMomentsInASlot;
}

/// The irradiance of some slots over that of a clear sky. The constant keeps dawn from being a ratio of two
/// zeros.
double clearness_of(std::span<const double> watts, std::span<const double> heights) {
  const double clear = 1000.0 * std::accumulate(heights.begin(), heights.end(), 0.0) +
                       50.0 * static_cast<double>(heights.size());
  return std::clamp(std::accumulate(watts.begin(), watts.end(), 0.0) / clear, 0.0, 1.2);
}

double mean_from(std::span<const float> slots, std::size_t hour, std::size_t end_hour) {
  const std::size_t first = hour * slots.size() / 24;
  const std::size_t end = std::max(end_hour * slots.size() / 24, first + 1);
  return std::accumulate(slots.data() + first, slots.data() + end, 0.0) / static_cast<double>(end - first);
}

}  // namespace

bool sees_the_sun(Instant start, int minutes, Location location) {
  return height_of_sun(start, std::chrono::minutes(minutes), location) > 0.0;
}

Matrix<double> sun_terms(const Clock& clock, Location location, Date date) {
  const TimeZone zone(clock.timezone);
  const std::chrono::seconds length = std::chrono::minutes(clock.slot_minutes());
  const double free = clock.holidays.is_free(date) ? 1.0 : 0.0;
  const double summer_time = zone.is_summer_time(date) ? 1.0 : 0.0;
  const std::vector<Instant> middles = slot_middles(zone, date, clock.slots);
  Matrix<double> terms(kSunTerms.size(), clock.slots, 0.0);
  for (int slot = 0; slot < clock.slots; ++slot) {
    const double height = height_of_sun(middles[slot] - length / 2, length, location);
    if (height == 0.0) continue;
    const double root = std::sqrt(height);
    const double angle = 15.0 * (solar_hour(middles[slot], location) - 12.0) * kRadiansADegree;
    const double west = std::sin(angle);
    const std::array<double, kSunTerms.size()> values = {height,
                                                         height * height,
                                                         root,
                                                         root * west,
                                                         height * west,
                                                         root * std::cos(angle),
                                                         root * std::sin(2.0 * angle),
                                                         root * std::cos(2.0 * angle),
                                                         free * height,
                                                         summer_time * root * west};
    for (std::size_t term = 0; term < values.size(); ++term) terms(term, slot) = values[term];
  }
  return terms;
}

Matrix<double> sky_terms(const Matrix<double>& sun, Date date, const NormalWeather* normal,
                         const KnownWeather::Day* day) {
  const std::size_t slots = sun.columns();
  const std::span<const double> heights = sun.row(0);
  const bool has_irradiance = normal != nullptr && normal->terms.size() > 1;
  const bool knows_weather = day != nullptr && !day->lacks_irradiance;
  Matrix<double> terms(knows_weather ? kSkyTerms.size() : kSkyTermsOfDate, slots, 0.0);
  const auto fill = [&](std::size_t term, double value) {
    std::fill_n(terms.row(term).begin(), slots, value);
  };
  const std::vector<double> waves = fourier_terms(date, 2);
  for (std::size_t wave = 0; wave < waves.size(); ++wave) fill(wave, waves[wave]);
  std::vector<double> watts(slots, 0.0);
  if (has_irradiance) std::copy_n(normal->terms[1].row(normal_day_of(date)).begin(), slots, watts.begin());
  fill(kNormalClearness, clearness_of(watts, heights));
  if (!knows_weather) return terms;

  // A day's terms are given less their normal values.
  for (std::size_t slot = 0; slot < slots && has_irradiance; ++slot) watts[slot] += day->terms(1, slot);
  const double of_day = clearness_of(watts, heights);
  // Clouds pass the station and the roofs at different times.
  const std::size_t reach = slots / 12;
  const double range = (mean_from(day->terms.row(0), 11, 17) - mean_from(day->terms.row(0), 2, 7)) / 10.0;
  for (std::size_t slot = 0; slot < slots; ++slot) {
    const std::size_t first = slot - std::min(slot, reach);
    const std::size_t count = std::min(slot + reach + 1, slots) - first;
    const double now = clearness_of(std::span(watts).subspan(slot, 1), heights.subspan(slot, 1));
    const std::array values = {
        now,
        now * now,
        clearness_of(std::span(watts).subspan(first, count), heights.subspan(first, count)),
        of_day,
        now * of_day,
        day->terms(0, slot) / 10.0,
        range};
    for (std::size_t term = 0; term < values.size(); ++term) terms(kClearness + term, slot) = values[term];
  }
  return terms;
}

std::vector<double> solar_shares(const Matrix<double>& coefficients, const Matrix<double>& sun,
                                 const Matrix<double>& sky) {
  std::vector<double> shares(sun.columns(), 0.0);
  for (std::size_t slot = 0; slot < shares.size(); ++slot) {
    if (sun(0, slot) == 0.0) continue;
    for (std::size_t of_sky = 0; of_sky < coefficients.rows(); ++of_sky) {
      for (std::size_t of_sun = 0; of_sun < coefficients.columns(); ++of_sun)
        shares[slot] += coefficients(of_sky, of_sun) * sky(of_sky, slot) * sun(of_sun, slot);
    }
    shares[slot] = std::max(shares[slot], 0.0);
  }
  return shares;
}

}  // namespace slpforge
