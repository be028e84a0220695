#include "model/family.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "model/forecast.hpp"

namespace slpforge {
namespace {

/// A day's mean temperature lies about so far from normal, and keeps this share of that until the next day.
constexpr double kDailySpread = 3.5;
constexpr double kPersistence = 0.8;
/// Operators' tables reach at least so far.
constexpr int kColdestDegree = -15;
/// Three is prime to seven, so all weekdays come up.
constexpr int kDaysApart = 3;

/// Of two weighted means of past days, in units of a single day's variance.
double covariance_of(std::span<const double> a, std::span<const double> b) {
  double sum = 0.0;
  for (int i = 0; i < std::ssize(a); ++i) {
    for (int j = 0; j < std::ssize(b); ++j) sum += a[i] * b[j] * std::pow(kPersistence, std::abs(i - j));
  }
  return sum;
}

double energy_of(std::span<const double> curve) { return std::accumulate(curve.begin(), curve.end(), 0.0); }

/// The days of a year as they would be at each equivalent temperature, and how likely each is.
class FamilyMaker {
 public:
  FamilyMaker(const Model& model, const FamilyRule& rule, int normal_zone)
      : model_(model),
        rule_(rule),
        basis_(*model.weather.value().basis),
        normal_(basis_.zones[normal_zone]),
        forecaster_(model) {
    const double sum = energy_of(rule_.weights);
    for (double& weight : rule_.weights) weight /= sum;
    const double variance = covariance_of(rule_.weights, rule_.weights);
    spread_ = kDailySpread * std::sqrt(variance);
    for (const WeatherTerm& term : std::span(basis_.terms).first(basis_.measured())) {
      const double kept = term.half_life_hours > 0.0 ? std::exp2(-24.0 / term.half_life_hours) : 0.0;
      std::vector<double> memory(40);
      for (int back = 0; back < std::ssize(memory); ++back)
        memory[back] = (1.0 - kept) * std::pow(kept, back);
      slopes_.push_back(covariance_of(memory, rule_.weights) / variance);
      usual_.push_back(term.input == WeatherTerm::Input::kTemperature
                           ? smoothed(normal_.celsius, term.half_life_hours)
                           : Matrix<double>());
      if (term.input != WeatherTerm::Input::kTemperature || term.half_life_hours != 24.0) continue;
      coldest_seen_ = static_cast<int>(term.lowest + kDegreesBeyond) + 1;
      warmest_seen_ = static_cast<int>(term.highest - kDegreesBeyond) - 1;
    }
    warmest_ = rule.reference - rule.limit;
    coldest_ = std::min(kColdestDegree, coldest_seen_);
    for (int day = 0; day < 365; day += kDaysApart)
      dates_.push_back(make_date(model.reference_year, 1, 1) + Days(day));
  }

  std::vector<Family> make(std::span<const int> profiles) const {
    // Past the degrees that were seen, the model's response ends. So the curves go on in a straight line.
    const int last_modelled = std::min(coldest_seen_, warmest_ - 1);
    std::vector<Matrix<double>> curves(warmest_ - last_modelled + 1);
    for_each_in_parallel(curves.size(), [&](std::size_t row) {
      curves[row] = mean_curves(profiles, warmest_ - static_cast<int>(row));
    });
    std::vector<Family> families(profiles.size());
    for (std::size_t profile = 0; profile < profiles.size(); ++profile) {
      for (int celsius = warmest_; celsius >= std::min(coldest_, last_modelled); --celsius) {
        const std::span<const double> curve =
            curves[warmest_ - std::max(celsius, last_modelled)].row(profile);
        families[profile].curves.push_back({celsius,
                                            rule_.reference - celsius,
                                            celsius >= coldest_seen_ && celsius <= warmest_seen_,
                                            {curve.begin(), curve.end()}});
      }
      let_rise(families[profile].curves, curves.size());
      put_in_kelvin(families[profile]);
    }
    return families;
  }

 private:
  [[nodiscard]] double normal_on(Date date) const {
    double sum = 0.0;
    for (int back = 0; back < std::ssize(rule_.weights); ++back)
      sum += rule_.weights[back] * energy_of(normal_.celsius.row(normal_day_of(date - Days(back)))) /
             model_.clock.slots;
    return sum;
  }

  /// The tails are kept above 0, so that the coldest days of the year stand in for any cold.
  [[nodiscard]] double chance_of(int celsius, Date date) const {
    return std::exp(-0.5 * std::min(std::pow((celsius - normal_on(date)) / spread_, 2), 600.0));
  }

  [[nodiscard]] KnownWeather::Day weather_of(int celsius, Date date, const TimeZone& zone) const {
    const double excess = celsius - normal_on(date);
    const int day_of_year = normal_day_of(date);
    KnownWeather::Day day{Matrix<float>(basis_.measured(), model_.clock.slots, 0.0F)};
    for (std::size_t term = 0; term < basis_.measured(); ++term) {
      for (int slot = 0; slot < model_.clock.slots && !usual_[term].empty(); ++slot)
        day.terms(term, slot) = static_cast<float>(
            basis_.terms[term].value(usual_[term](day_of_year, slot) + slopes_[term] * excess) -
            normal_.terms[term](day_of_year, slot));
    }
    const Matrix<float> daylight =
        daylight_on(basis_.daylight(), zone, model_.clock.slots, basis_.location.value_or(Location()), date);
    for (std::size_t term = 0; term < daylight.rows(); ++term) day.terms.append(daylight.row(term));
    return day;
  }

  /// [profile][slot]. The warmest is the mean of all days that are at least so warm.
  [[nodiscard]] Matrix<double> mean_curves(std::span<const int> profiles, int celsius) const {
    const TimeZone zone(model_.clock.timezone);
    Matrix<double> sums(profiles.size(), model_.clock.slots, 0.0);
    double chances = 0.0;
    for (int degree = celsius; degree <= (celsius == warmest_ ? std::max(warmest_seen_, celsius) : celsius);
         ++degree) {
      for (const Date date : dates_) {
        const double chance = chance_of(degree, date);
        const KnownWeather::Day day = weather_of(degree, date, zone);
        for (std::size_t profile = 0; profile < profiles.size(); ++profile)
          add_scaled(sums.row(profile), forecaster_.shares_in(&day, profiles[profile], date), chance);
        chances += chance;
      }
    }
    for (double& share : sums.values()) share = std::max(share / chances, 0.0);
    return sums;
  }

  /// The first `modelled` curves come from the model.
  static void let_rise(std::vector<FamilyCurve>& curves, std::size_t modelled) {
    constexpr double kLeastRise = 1e-3;
    double slope = 0.0;
    for (std::size_t row = 1; row < curves.size(); ++row) {
      const double warmer = energy_of(curves[row - 1].values);
      const double own = energy_of(curves[row].values);
      // The coldest few degrees were seen on few days, so the slope is that of the last ten.
      if (const std::size_t back = std::min<std::size_t>(10, modelled - 1); row == modelled)
        slope = (warmer - energy_of(curves[row - 1 - back].values)) / static_cast<double>(back);
      const double wanted = std::max(row < modelled ? own : warmer + slope, warmer * (1.0 + kLeastRise));
      for (double& share : curves[row].values)
        share = own > 0.0 ? share * wanted / own : wanted / static_cast<double>(curves[row].values.size());
    }
  }

  /// Scales the curves so that a normal year's sum to its sum of TMZ.
  void put_in_kelvin(Family& family) const {
    double energy = 0.0;
    for (const Date date : dates_) {
      double chances = 0.0;
      double tmz = 0.0;
      double own = 0.0;
      for (int celsius = -60; celsius <= 60; ++celsius) {
        const double chance = chance_of(celsius, date);
        const FamilyCurve& curve =
            family.curves[std::clamp<std::ptrdiff_t>(warmest_ - celsius, 0, std::ssize(family.curves) - 1)];
        chances += chance;
        tmz += chance * curve.tmz;
        own += chance * energy_of(curve.values);
      }
      family.annual_tmz += 365.0 / static_cast<double>(dates_.size()) * tmz / chances;
      energy += 365.0 / static_cast<double>(dates_.size()) * own / chances;
    }
    for (FamilyCurve& curve : family.curves) {
      for (double& value : curve.values) value *= energy > 0.0 ? family.annual_tmz / energy : 0.0;
    }
  }

  const Model& model_;
  FamilyRule rule_;
  const WeatherBasis& basis_;
  const NormalWeather& normal_;
  Forecaster forecaster_;
  /// Of the equivalent temperature.
  double spread_ = 0.0;
  /// For each term: how far its input moves with the equivalent temperature, and its input at normal weather.
  std::vector<double> slopes_;
  std::vector<Matrix<double>> usual_;
  int coldest_seen_ = 0;
  int warmest_seen_ = 0;
  int coldest_ = 0;
  int warmest_ = 0;
  std::vector<Date> dates_;
};

}  // namespace

void FamilyRule::check() const {
  if (weights.empty() || weights.size() > 14 || *std::min_element(weights.begin(), weights.end()) < 0.0 ||
      !(energy_of(weights) > 0.0 && energy_of(weights) < 1e9))
    refuse(
        "`day_weights` must be up to 14 numbers that are not negative, and not all 0, such as "
        "0.5,0.3,0.15,0.05.");
  if (reference < 5 || reference > 30)
    refuse("`reference_temperature` is {}. Give whole degrees from 5 to 30, such as 18.", reference);
  if (limit != 0 && limit != 1)
    refuse("`limiting_constant` is {}. Give 0, as for storage heaters, or 1, as for heat pumps.", limit);
}

std::vector<Family> families_of(const Model& model, std::span<const int> profiles, const FamilyRule& rule,
                                int slot_minutes, int normal_zone) {
  if (model.solar)
    refuse("A family is of heating load, and this is a model of feed-in. Export it as a year.");
  if (!model.weather)
    refuse("A family needs a model that answers to temperature. Derive it again, and pass `weather`.");
  rule.check();
  require_slot_minutes(model, slot_minutes);
  std::vector<Family> families = FamilyMaker(model, rule, normal_zone).make(profiles);
  for (Family& family : families) {
    for (FamilyCurve& curve : family.curves) {
      curve.values = resample_day(curve.values, model.clock.slot_minutes(), slot_minutes);
      for (double& value : curve.values) value *= 60.0 / slot_minutes;
    }
  }
  return families;
}

}  // namespace slpforge
