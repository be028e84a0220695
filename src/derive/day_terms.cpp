#include "derive/day_terms.hpp"

#include <algorithm>
#include <array>

#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "calendar/periods.hpp"
#include "calendar/regions.hpp"
#include "model/dynamization.hpp"

namespace slpforge {
namespace {

/// Higher harmonics are held back more, so that one cold spring does not become the season.
constexpr std::array<double, kSeasonHarmonics> kHarmonicSizes = {1.0,  0.3,  0.08, 0.03,
                                                                 0.03, 0.03, 0.03, 0.03};
constexpr double kSeasonStiffness = 30.0;
/// How far the response to weather on free days may differ from that on others.
constexpr double kFreeDayShare = 0.4;

/// Its mean is about 0, so the plain terms stand for all days.
double freeness_of(bool is_free) { return is_free ? 5.0 / 7.0 : -2.0 / 7.0; }

struct CalendarTerms {
  std::vector<double> values;
  std::vector<TermPrior> priors;

  CalendarTerms(Date date, const Holidays& holidays, int harmonics, double season) {
    const DayKind kind = holidays.kind_of(date);
    const bool is_free = holidays.is_free(date);
    // The noisier the load, the less a few days can tell.
    const TermPrior rare{0.5 * season};
    add(1.0, {1e4, 1e4});
    flag(is_free, {3.0, 0.1});
    flag(kind == DayKind::kSunday || kind == DayKind::kHoliday, {2.0, 0.1});
    for (const int weekday : {0, 4}) flag(!is_free && weekday_of(date) == weekday, {0.5});
    flag(kind == DayKind::kHoliday, rare);
    flag(kind == DayKind::kBridge, rare);

    const MonthDay day = MonthDay::of(date);
    flag(is_christmas(date), rare);
    flag(is_christmas(date) && !is_free, {3.0 * rare.size});  // Many buildings close altogether.
    for (const MonthDay feast : {MonthDay{12, 24}, {12, 25}, {12, 26}, {12, 31}, {1, 1}})
      flag(day == feast, rare);
    for (const int month : {12, 1})
      flag(is_around_christmas(date) && !is_christmas(date) && !is_free && day.month == month, rare);
    const int from_easter = days_between(easter_sunday(year_of(date)), date);
    flag(from_easter >= -2 && from_easter <= 1, rare);
    flag(from_easter >= 2 && from_easter <= 5, rare);

    const std::vector<double> waves = fourier_terms(date, harmonics);
    for (std::size_t wave = 1; wave < waves.size(); ++wave) {
      add(waves[wave], {(wave <= 2 ? 1.0 : season) * kHarmonicSizes[(wave - 1) / 2], kSeasonStiffness});
      if (wave <= 4) add(is_free ? waves[wave] : 0.0, {0.2, kSeasonStiffness});
    }
  }

  void add(double value, TermPrior prior) {
    values.push_back(value);
    priors.push_back(prior);
  }
  void flag(bool holds, TermPrior prior) { add(holds ? 1.0 : 0.0, prior); }
};

double size_of(const WeatherTerm& term, Freedom freedom) {
  using enum WeatherTerm::Input;
  if (term.input == kTemperature) return 0.2 * freedom.weather;
  if (term.input == kIrradiance) return 1.5 * freedom.weather;
  return term.input == kSunElevation ? 2.0 : 1.0;
}

Matrix<float> mixed_weather(const WeatherMix& weather, Date date, const TimeZone& time_zone, int slots) {
  const WeatherBasis& basis = weather.basis;
  Matrix<float> terms(basis.measured(), slots, 0.0F);
  for (int zone = 0; zone < std::ssize(basis.zones); ++zone) {
    const KnownWeather::Day* day = weather.known != nullptr ? weather.known->day(zone, date) : nullptr;
    for (std::size_t term = 0; term < terms.rows(); ++term) {
      const std::span<const double> normal = basis.zones[zone].terms[term].row(normal_day_of(date));
      for (int slot = 0; slot < slots; ++slot) {
        terms(term, slot) += static_cast<float>(
            weather.zone_shares[zone] * (normal[slot] + (day != nullptr ? day->terms(term, slot) : 0.0)));
      }
    }
  }
  const Matrix<float> daylight =
      daylight_on(basis.daylight(), time_zone, slots, basis.location.value_or(Location()), date);
  for (std::size_t term = 0; term < daylight.rows(); ++term) terms.append(daylight.row(term));
  return terms;
}

}  // namespace

DayTerms::DayTerms(std::span<const Date> dates, const Clock& clock, int harmonics, const WeatherMix& weather)
    : basis_(weather.basis), harmonics_(harmonics), by_slot_(dates.size()) {
  for (const Date date : dates) {
    calendar_.append(CalendarTerms(date, clock.holidays, harmonics, 1.0).values);
    freeness_.push_back(freeness_of(clock.holidays.is_free(date)));
  }
  const TimeZone time_zone(clock.timezone);
  for_each_in_parallel(dates.size(), [&](std::size_t day) {
    by_slot_[day] = mixed_weather(weather, dates[day], time_zone, clock.slots);
  });
}

std::vector<TermPrior> DayTerms::priors(Freedom freedom) const {
  std::vector<TermPrior> priors = CalendarTerms(make_date(2000, 1, 1), {}, harmonics_, freedom.season).priors;
  for (const double share : {1.0, kFreeDayShare}) {
    for (const WeatherTerm& term : basis_.terms) priors.push_back({share * size_of(term, freedom)});
  }
  return priors;
}

Matrix<double> DayTerms::in_slot(std::size_t slot) const {
  Matrix<double> terms(days(), size());
  const std::size_t first = calendar_.columns();
  const std::size_t count = by_slot_[0].rows();
  for (std::size_t day = 0; day < days(); ++day) {
    std::copy_n(calendar_.row(day).begin(), first, terms.row(day).begin());
    for (std::size_t term = 0; term < count; ++term) {
      terms(day, first + term) = by_slot_[day](term, slot);
      terms(day, first + count + term) = freeness_[day] * by_slot_[day](term, slot);
    }
  }
  return terms;
}

void DayTerms::add_moments(std::size_t day, std::span<const double> values, Matrix<double>& sums) const {
  const std::size_t first = calendar_.columns();
  for (std::size_t term = 0; term < first; ++term) {
    if (calendar_(day, term) != 0.0) add_scaled(sums.row(term), values, calendar_(day, term));
  }
  const Matrix<float>& weather = by_slot_[day];
  const double freeness = freeness_[day];
  for (std::size_t term = 0; term < weather.rows(); ++term) {
    const std::span<double> plain = sums.row(first + term);
    const std::span<double> by_freeness = sums.row(first + weather.rows() + term);
    const std::span<const float> own = weather.row(term);
    for (std::size_t slot = 0; slot < values.size(); ++slot) {
      plain[slot] += own[slot] * values[slot];
      by_freeness[slot] += freeness * (own[slot] * values[slot]);
    }
  }
}

Matrix<double> DayTerms::predict(const Matrix<double>& coefficients) const {
  const std::array by_kind = {weather_coefficients(coefficients, false),
                              weather_coefficients(coefficients, true)};
  Matrix<double> curves(days(), slots(), 0.0);
  for (std::size_t day = 0; day < days(); ++day) {
    const std::span<double> curve = curves.row(day);
    for (std::size_t term = 0; term < calendar_.columns(); ++term) {
      if (calendar_(day, term) != 0.0) add_scaled(curve, coefficients.row(term), calendar_(day, term));
    }
    add_products(curve, by_kind[freeness_[day] > 0.0 ? 1 : 0], by_slot_[day]);
  }
  return curves;
}

Matrix<double> DayTerms::weather_coefficients(const Matrix<double>& coefficients, bool is_free) const {
  const std::size_t count = basis_.terms.size();
  Matrix<double> result;
  for (std::size_t term = 0; term < count; ++term) {
    result.append(coefficients.row(calendar_.columns() + term));
    add_scaled(result.row(term), coefficients.row(calendar_.columns() + count + term), freeness_of(is_free));
  }
  return result;
}

}  // namespace slpforge
