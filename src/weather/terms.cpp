#include "weather/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "weather/sun.hpp"

namespace slpforge {
namespace {

/// NaN unless half of the values are there.
double mean_of_known(std::span<const double> values) {
  double sum = 0.0;
  std::size_t count = 0;
  for (const double value : values) {
    sum += std::isnan(value) ? 0.0 : value;
    count += std::isnan(value) ? 0 : 1;
  }
  return 2 * count >= values.size() ? sum / static_cast<double>(count) : NAN;
}

}  // namespace

double WeatherTerm::value(double smoothed) const {
  if (std::isnan(smoothed)) return smoothed;
  const double x = std::clamp(smoothed, lowest, highest);
  const auto hinge = [&](double beyond) { return width * std::log(1.0 + std::exp(beyond / width)); };
  switch (function) {
    case Function::kBelow:
      return hinge(threshold - x);
    case Function::kAbove:
      return hinge(x - threshold);
    case Function::kRoot:
      return std::sqrt(std::max(x, 0.0) / width);
    case Function::kDecay:
      return std::exp(-x / width);
    case Function::kLinear:
      return x / width;
    case Function::kStep:
      return 1.0 / (1.0 + std::exp((threshold - x) / width));
  }
  return x;
}

std::vector<WeatherTerm> temperature_terms(bool of_daily_means) {
  using enum WeatherTerm::Function;
  // Several thresholds let the readings say where heating and cooling start, and several lags how slow the
  // buildings are.
  std::vector<WeatherTerm> terms;
  for (const double hours : {0.0, 6.0, 24.0, 96.0}) {
    for (const auto& [function, threshold] :
         {std::pair(kBelow, 4.0), {kBelow, 10.0}, {kBelow, 16.0}, {kAbove, 19.0}, {kAbove, 25.0}}) {
      terms.push_back({fmt::format("{}_{}_{}h", name_of(function), threshold, hours),
                       WeatherTerm::Input::kTemperature, hours, function, threshold, 2.0});
      terms.back().is_of_daily_means = of_daily_means;
    }
  }
  return terms;
}

std::vector<WeatherTerm> irradiance_terms(bool of_daily_means) {
  using enum WeatherTerm::Function;
  constexpr WeatherTerm::Input kInput = WeatherTerm::Input::kIrradiance;
  std::vector<WeatherTerm> terms = {{"brightness", kInput, 0.0, kRoot, 0.0, 400.0},
                                    {"darkness", kInput, 0.0, kDecay, 0.0, 50.0},
                                    {"sunshine_24h", kInput, 24.0, kLinear, 0.0, 150.0}};
  for (WeatherTerm& term : terms) term.is_of_daily_means = of_daily_means;
  return terms;
}

std::vector<WeatherTerm> plain_terms(bool with_irradiance) {
  // Normal values are never negative, so the temperature counts from far below any.
  std::vector<WeatherTerm> terms = {
      {"warmth", WeatherTerm::Input::kTemperature, 0.0, WeatherTerm::Function::kAbove, -73.0}};
  if (with_irradiance) terms.push_back({"watts", WeatherTerm::Input::kIrradiance});
  return terms;
}

std::vector<WeatherTerm> daylight_terms(bool has_location) {
  using enum WeatherTerm::Function;
  using enum WeatherTerm::Input;
  std::vector<WeatherTerm> terms = {{"summer_time", kSummerTime}};
  if (has_location) {
    terms.push_back({"sun_risen", kSunElevation, 0.0, kStep, 0.0, 3.0});
    terms.push_back({"sun_high", kSunElevation, 0.0, kStep, 10.0, 5.0});
  }
  return terms;
}

std::vector<Instant> slot_middles(const TimeZone& zone, Date date, int slots) {
  const std::chrono::seconds length = std::chrono::seconds(Days(1)) / slots;
  const Instant midnight = zone.when(date, {}).first;
  const bool is_plain = zone.when(date + Days(1), {}).first == midnight + Days(1);
  std::vector<Instant> middles(slots);
  for (int slot = 0; slot < slots; ++slot) {
    const std::chrono::seconds time = slot * length + length / 2;
    middles[slot] = is_plain ? midnight + time : zone.when(date, time).first;
  }
  return middles;
}

Matrix<double> by_slot(const HourlySeries& series, const Clock& clock, Date from, Date to) {
  const TimeZone zone(clock.timezone);
  Matrix<double> values(std::max(days_between(from, to) + 1, 0), clock.slots);
  for (std::size_t day = 0; day < values.rows(); ++day) {
    const std::vector<Instant> middles = slot_middles(zone, from + Days(day), clock.slots);
    std::transform(middles.begin(), middles.end(), values.row(day).begin(),
                   [&](Instant time) { return series.at(time); });
  }
  return values;
}

Matrix<double> from_daily_means(const Matrix<double>& slots) {
  std::vector<double> means(slots.rows());
  for (std::size_t day = 0; day < slots.rows(); ++day) means[day] = mean_of_known(slots.row(day));
  Matrix<double> result = slots;
  for (std::size_t day = 0; day < slots.rows(); ++day) {
    for (std::size_t slot = 0; slot < slots.columns(); ++slot) {
      const double from_noon = (static_cast<double>(slot) + 0.5) / static_cast<double>(slots.columns()) - 0.5;
      const std::size_t other =
          from_noon < 0.0 ? std::max<std::size_t>(day, 1) - 1 : std::min(day + 1, slots.rows() - 1);
      result(day, slot) = std::isnan(means[other])
                              ? means[day]
                              : means[day] + std::abs(from_noon) * (means[other] - means[day]);
    }
  }
  return result;
}

Matrix<double> smoothed(Matrix<double> slots, double half_life_hours) {
  if (half_life_hours == 0.0) return slots;
  const double part = 1.0 - std::exp2(-24.0 / static_cast<double>(slots.columns()) / half_life_hours);
  const std::span<double> values = slots.values();
  double state = NAN;
  for (std::size_t at = 0; at < values.size(); ++at) {
    if (std::isnan(state) && !std::isnan(values[at])) {
      state = mean_of_known(values.subspan(at, std::min(slots.columns(), values.size() - at)));
      if (std::isnan(state)) state = values[at];
    }
    values[at] = state += part * (values[at] - state);
  }
  return slots;
}

Matrix<float> daylight_on(std::span<const WeatherTerm> terms, const TimeZone& zone, int slots,
                          Location location, Date date) {
  const double summer_time = zone.is_summer_time(date) ? 1.0 : 0.0;
  const std::vector<Instant> middles = slot_middles(zone, date, slots);
  Matrix<float> values(terms.size(), slots);
  for (int slot = 0; slot < slots; ++slot) {
    const double elevation = sun_elevation(middles[slot], location);
    for (std::size_t term = 0; term < terms.size(); ++term) {
      const bool is_of_sun = terms[term].input == WeatherTerm::Input::kSunElevation;
      values(term, slot) = static_cast<float>(terms[term].value(is_of_sun ? elevation : summer_time));
    }
  }
  return values;
}

}  // namespace slpforge
