#include "model/forecaster.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "base/linear_algebra.hpp"

namespace slpforge {
namespace {

TypeCurves distinct_curves(const Model& model, int type, bool each_its_own) {
  TypeCurves curves;
  std::map<std::pair<int, int>, int> known;
  for (int index = 0; index < std::ssize(model.profiles); ++index) {
    const Profile& profile = model.profiles[index];
    const auto [entry, is_new] =
        known.try_emplace({each_its_own ? index : profile.patterns[type], profile.dynamization},
                          static_cast<int>(known.size()));
    if (is_new) curves.profile_of_curve.push_back(index);
    curves.curve_of_profile.push_back(entry->second);
  }
  return curves;
}

}  // namespace

Forecaster::Forecaster(const Model& model, const KnownWeather* weather)
    : model_(model), weather_(model.weather ? weather : nullptr) {
  for (int type = 0; type < model.calendar.size(); ++type)
    curves_.push_back(distinct_curves(model, type, weather_ != nullptr || model.solar));
}

std::vector<double> Forecaster::shares(int profile, Date date, int zone) const {
  return weather_ != nullptr
             ? shares_in(weather_->day(zone, date), profile, date, weather_->normal_zone(zone))
             : shares_in(nullptr, profile, date);
}

std::vector<double> Forecaster::shares_in(const KnownWeather::Day* day, int profile, Date date,
                                          int normal_zone) const {
  if (const std::optional<SolarResponse>& solar = model_.solar) {
    const Matrix<double> sun = sun_terms(model_.clock, solar->location, date);
    const Matrix<double> sky =
        sky_terms(sun, date, model_.weather ? &model_.weather->basis->zones[normal_zone] : nullptr, day);
    return solar_shares(solar->coefficients[profile][sky.rows() > kSkyTermsOfDate ? SolarResponse::kWeather
                                                                                  : SolarResponse::kDate],
                        sun, sky);
  }
  const int type = model_.type_of(date);
  const std::span<const double> shape = model_.shape(profile, type);
  const double factor = model_.dynamization(profile).at(date);
  std::vector<double> result(shape.begin(), shape.end());
  for (double& share : result) share *= factor;

  if (day == nullptr) return result;

  const WeatherResponse& response = model_.weather.value();
  const Matrix<double>& coefficients =
      response.coefficients[profile][model_.clock.holidays.is_free(date) ? 1 : 0];
  add_products(result, coefficients, day->terms);
  const Matrix<double>& daylight = response.normal_daylight[type];
  const std::size_t first = coefficients.rows() - daylight.rows();
  for (std::size_t slot = 0; slot < result.size(); ++slot) {
    for (std::size_t term = 0; term < daylight.rows(); ++term)
      result[slot] -= coefficients(first + term, slot) * daylight(term, slot);
    // A register counts nothing outside its hours, whatever the weather.
    if (shape[slot] == 0.0) result[slot] = 0.0;
    if (shape[slot] > 0.0) result[slot] = std::max(result[slot], kLeastOfNormal * shape[slot] * factor);
  }
  return result;
}

Matrix<double> Forecaster::curve_shares(Date date, int zone) const {
  Matrix<double> result;
  for (const int profile : curves_[model_.type_of(date)].profile_of_curve)
    result.append(shares(profile, date, zone));
  return result;
}

std::vector<double> Forecaster::day_shares(Date date, int zone) const {
  const Matrix<double> curves = curve_shares(date, zone);
  std::vector<double> sums(curves.rows());
  for (std::size_t curve = 0; curve < sums.size(); ++curve)
    sums[curve] = std::accumulate(curves.row(curve).begin(), curves.row(curve).end(), 0.0);
  std::vector<double> result;
  for (const int curve : curves_[model_.type_of(date)].curve_of_profile) result.push_back(sums[curve]);
  return result;
}

}  // namespace slpforge
