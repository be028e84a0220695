#include "weather/normal_weather.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/fail.hpp"
#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

constexpr int kNormalHarmonics = 8;
/// Times the fourth power of the harmonic. With one year it halves the third, and with 30 years the seventh.
constexpr double kRoughnessPenalty = 3.0;
constexpr int kMostNormalYears = 30;
constexpr double kLeastCoverage = 0.8;

std::vector<double> waves_on(int day) {
  std::vector<double> waves = {1.0};
  for (int harmonic = 1; harmonic <= kNormalHarmonics; ++harmonic) {
    const double angle = 2.0 * std::numbers::pi * harmonic * day / kNormalDays;
    waves.insert(waves.end(), {std::cos(angle), std::sin(angle)});
  }
  return waves;
}

bool is_whole_day(std::span<const double> slots) {
  return std::none_of(slots.begin(), slots.end(), [](double value) { return std::isnan(value); });
}

/// A zone's weather on the days that normal weather comes from.
struct ZoneRecord {
  Date first;
  Matrix<double> celsius;
  Matrix<double> irradiance;

  ZoneRecord(const ZoneWeather& zone, const Clock& clock, std::span<const Date> training) {
    const Date start = std::chrono::floor<Days>(zone.celsius.start) - Days(1);
    first = std::min(training.front(), std::max(start, training.back() - Days(kMostNormalYears * 365)));
    const Date last = std::max(training.back(), first + Days(366));
    celsius = by_slot(zone.celsius, clock, first, last);
    irradiance = by_slot(zone.irradiance, clock, first, last);
  }

  [[nodiscard]] Matrix<double> input_of(const WeatherTerm& term) const {
    return smoothed(term.input == WeatherTerm::Input::kTemperature ? celsius : irradiance,
                    term.half_life_hours);
  }
  [[nodiscard]] std::vector<Date> missing_among(std::span<const Date> dates,
                                                const Matrix<double>& values) const {
    std::vector<Date> missing;
    for (const Date date : dates) {
      if (std::isnan(values(days_between(first, date), values.columns() / 2))) missing.push_back(date);
    }
    return missing;
  }
};

bool are_too_many(const std::vector<Date>& missing, std::span<const Date> training) {
  return static_cast<double>(missing.size()) > (1.0 - kLeastCoverage) * static_cast<double>(training.size());
}

void require_coverage(const ZoneWeather& zone, const ZoneRecord& record, std::span<const Date> training) {
  const std::vector<Date> missing = record.missing_among(training, record.celsius);
  if (!are_too_many(missing, training)) return;
  refuse(
      "`weather` has no temperature{} for {} of the {}, from {} to {}. Give weather that covers the "
      "training.",
      zone.name.empty() ? "" : " in zone " + quote(zone.name), missing.size(),
      counted(std::ssize(training), "training day"), format_date(missing.front()),
      format_date(missing.back()));
}

void limit_to_training(WeatherTerm& term, const std::vector<ZoneRecord>& records,
                       std::span<const Date> training) {
  if (term.input != WeatherTerm::Input::kTemperature) return;
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (const ZoneRecord& record : records) {
    const Matrix<double> input = record.input_of(term);
    for (const Date date : training) {
      for (const double celsius : input.row(days_between(record.first, date))) {
        lowest = std::fmin(lowest, celsius);
        highest = std::fmax(highest, celsius);
      }
    }
  }
  term.lowest = std::floor(lowest - kDegreesBeyond);
  term.highest = std::ceil(highest + kDegreesBeyond);
}

NormalWeather normal_of(const std::string& zone, const ZoneRecord& record, const WeatherBasis& basis) {
  NormalWeather normal{
      zone, yearly_mean(record.celsius, record.first), {}, std::vector<Matrix<double>>(basis.measured())};
  if (basis.uses(WeatherTerm::Input::kIrradiance))
    normal.irradiance = yearly_mean(record.irradiance, record.first);
  for (double& watts : normal.irradiance.values()) watts = std::max(watts, 0.0);
  for_each_in_parallel(normal.terms.size(), [&](std::size_t index) {
    Matrix<double> values = record.input_of(basis.terms[index]);
    for (double& value : values.values()) value = basis.terms[index].value(value);
    normal.terms[index] = yearly_mean(values, record.first);
    for (double& value : normal.terms[index].values()) value = std::max(value, 0.0);
  });
  return normal;
}

}  // namespace

int normal_day_of(Date date) { return day_of_year(make_date(2000, month_of(date), day_of_month(date))) - 1; }

std::size_t WeatherBasis::measured() const {
  return std::count_if(terms.begin(), terms.end(),
                       [](const WeatherTerm& term) { return term.is_measured(); });
}

bool WeatherBasis::uses(WeatherTerm::Input input) const {
  return std::any_of(terms.begin(), terms.end(),
                     [&](const WeatherTerm& term) { return term.input == input; });
}

Matrix<double> yearly_mean(const Matrix<double>& values, Date first) {
  std::vector<double> counts(kNormalDays, 0.0);
  Matrix<double> sums(kNormalDays, values.columns(), 0.0);
  for (std::size_t day = 0; day < values.rows(); ++day) {
    if (!is_whole_day(values.row(day))) continue;
    const int place = normal_day_of(first + Days(day));
    ++counts[place];
    add_scaled(sums.row(place), values.row(day), 1.0);
  }
  Matrix<double> waves;
  for (int day = 0; day < kNormalDays; ++day) waves.append(waves_on(day));
  Matrix<double> gram = gram_of(waves, counts);
  for (std::size_t wave = 0; wave < gram.rows(); ++wave)
    gram(wave, wave) += 1e-9 + kRoughnessPenalty * std::pow((wave + 1) / 2, 4);
  Matrix<double> means = product(waves, product(symmetric_inverse(gram), product(transposed(waves), sums)));
  // As normal_weather.csv has them, so that a model forecasts the same before and after it is saved.
  for (double& mean : means.values()) mean = std::round(mean * 1000.0) / 1000.0 + 0.0;
  return means;
}

WeatherBasis make_basis(const Weather& weather, std::optional<Location> location, const Clock& clock,
                        std::span<const Date> training, BasisFor purpose) {
  WeatherBasis basis{{}, location, {}};
  std::vector<ZoneRecord> records;
  bool has_irradiance = true;
  bool is_celsius_daily = false;
  bool is_irradiance_daily = false;
  for (const ZoneWeather& zone : weather.zones) {
    const ZoneRecord& record = records.emplace_back(zone, clock, training);
    require_coverage(zone, record, training);
    has_irradiance =
        has_irradiance && !are_too_many(record.missing_among(training, record.irradiance), training);
    is_celsius_daily = is_celsius_daily || zone.celsius.is_daily;
    is_irradiance_daily = is_irradiance_daily || zone.irradiance.is_daily;
  }
  for (ZoneRecord& record : records) {
    const ZoneWeather& zone = weather.zones[&record - records.data()];
    if (is_celsius_daily && !zone.celsius.is_daily) record.celsius = from_daily_means(record.celsius);
    if (is_irradiance_daily && !zone.irradiance.is_daily)
      record.irradiance = from_daily_means(record.irradiance);
  }
  const auto add = [&](const std::vector<WeatherTerm>& more) {
    basis.terms.insert(basis.terms.end(), more.begin(), more.end());
  };
  if (!weather.empty()) add(temperature_terms(is_celsius_daily));
  if (!weather.empty() && has_irradiance) add(irradiance_terms(is_irradiance_daily));
  add(daylight_terms(location.has_value()));
  if (purpose == BasisFor::kFeedIn) {
    basis.terms = weather.empty() ? std::vector<WeatherTerm>() : plain_terms(has_irradiance);
    for (WeatherTerm& term : basis.terms)
      term.is_of_daily_means =
          term.input == WeatherTerm::Input::kTemperature ? is_celsius_daily : is_irradiance_daily;
  }
  for (WeatherTerm& term : basis.terms) limit_to_training(term, records, training);
  for (std::size_t zone = 0; zone < records.size(); ++zone)
    basis.zones.push_back(normal_of(weather.zones[zone].name, records[zone], basis));
  return basis;
}

}  // namespace slpforge
