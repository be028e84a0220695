#include "derive/solar_fit.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "derive/class_profiles.hpp"
#include "derive/smoothing.hpp"
#include "sample/calibration.hpp"
#include "sample/disjoint_sets.hpp"

namespace slpforge {
namespace {

/// How large each term's coefficient is expected to be, where the mean feed-in is 1.
constexpr std::array<double, kSunTerms.size()> kSunSizes = {4.0, 2.0, 1.0, 0.7, 0.7, 0.7, 0.4, 0.4, 0.4, 0.3};
constexpr std::array<double, kSkyTerms.size()> kSkySizes = {1.0, 0.2, 0.2, 0.1, 0.1,  1.0, 1.0,
                                                            0.6, 0.6, 0.6, 0.6, 0.15, 0.3};
/// The variance of a slot's error, times the slots in a day that err together.
constexpr double kErrorOfADay = 2.5 / 48.0;

class SolarFitter {
 public:
  SolarFitter(const Study& study, const Loads& total)
      : clock_(study.layout().clock),
        basis_(*study.weather.basis()),
        location_(basis_.location.value()),
        unit_(1.0 / (365.0 * clock_.slots)),
        harmonics_(supported_harmonics(total, 0, 2)),
        suns_(total.days()) {
    for_each_in_parallel(
        suns_.size(), [&](std::size_t day) { suns_[day] = sun_terms(clock_, location_, total.dates[day]); });
    for (const Date date :
         dates_between(make_date(study.year.year(), 1, 1), make_date(study.year.year(), 12, 31)))
      year_.emplace_back(date, sun_terms(clock_, location_, date));
  }

  /// Adds the profile to a model that has its calendar.
  void add(Model& model, const std::string& name, std::array<Matrix<double>, 2> coefficients) const {
    Matrix<double> shapes(model.calendar.size(), clock_.slots, 0.0);
    std::vector<double> days(shapes.rows(), 0.0);
    for (const auto& [date, sun] : year_) {
      const Matrix<double> sky =
          sky_terms(sun, date, basis_.zones.empty() ? nullptr : basis_.zones.data(), nullptr);
      add_scaled(shapes.row(model.type_of(date)), solar_shares(coefficients[SolarResponse::kDate], sun, sky),
                 1.0);
      ++days[model.type_of(date)];
    }
    const double total = std::accumulate(shapes.values().begin(), shapes.values().end(), 0.0);
    if (!(total > 0.0))
      refuse("None of the feed-in comes by day. Check the time zone of the files, and `location`.");
    for (std::size_t type = 0; type < shapes.rows(); ++type) {
      for (double& share : shapes.row(type)) share /= total * std::max(days[type], 1.0);
    }
    for (Matrix<double>& set : coefficients) {
      for (double& share : set.values()) share /= total;
    }
    model.add_profile(name, shapes, {});
    model.solar.value().coefficients.push_back(std::move(coefficients));
  }

  [[nodiscard]] std::array<Matrix<double>, 2> fit(const Loads& loads, int group,
                                                  const WeatherMix& mix) const {
    std::vector<Matrix<double>> skies;
    for (int day = 0; day < loads.days(); ++day)
      skies.push_back(mixed_sky(suns_[day], loads.dates[day], mix));
    return {fit_set(loads, group, skies, SolarResponse::kDate),
            mix.known != nullptr ? fit_set(loads, group, skies, SolarResponse::kWeather)
                                 : Matrix<double>(0, kSunTerms.size())};
  }

 private:
  /// It has the terms of the weather only if that is known in all zones.
  [[nodiscard]] Matrix<double> mixed_sky(const Matrix<double>& sun, Date date, const WeatherMix& mix) const {
    if (mix.known == nullptr) return sky_terms(sun, date, nullptr, nullptr);
    std::vector<Matrix<double>> zones;
    std::size_t terms = kSkyTerms.size();
    for (int zone = 0; zone < mix.known->zones(); ++zone)
      terms = std::min(
          terms,
          zones.emplace_back(sky_terms(sun, date, &basis_.zones[zone], mix.known->day(zone, date))).rows());
    Matrix<double> sky(terms, sun.columns(), 0.0);
    for (std::size_t zone = 0; zone < zones.size(); ++zone)
      add_scaled(sky.values(), zones[zone].values(), mix.zone_shares[zone]);
    return sky;
  }

  [[nodiscard]] std::vector<double> penalties_of(std::size_t sky_count, SolarResponse::Knows knows) const {
    std::vector<double> penalties;
    for (std::size_t of_sky = 0; of_sky < sky_count; ++of_sky) {
      const bool is_unsupported = (of_sky<kNormalClearness&& static_cast<int>(of_sky + 1) / 2> harmonics_) ||
                                  (of_sky == kNormalClearness && knows == SolarResponse::kWeather);
      for (const double size : kSunSizes) {
        const double both = is_unsupported ? 1e-4 : size * kSkySizes[of_sky];
        penalties.push_back(kErrorOfADay * clock_.slots / (both * both));
      }
    }
    return penalties;
  }

  [[nodiscard]] Matrix<double> fit_set(const Loads& loads, int group,
                                       const std::vector<Matrix<double>>& skies,
                                       SolarResponse::Knows knows) const {
    // For the date alone, one more term takes up how far the training's sky was from normal, and is then
    // dropped.
    const std::size_t kept = knows == SolarResponse::kDate ? kSkyTermsOfDate : kSkyTerms.size();
    const std::size_t count = knows == SolarResponse::kDate ? kept + 1 : kept;
    Matrix<double> features;
    std::vector<double> targets;
    std::vector<double> weights;
    std::vector<double> row(count * kSunTerms.size());
    for (int day = 0; day < loads.days(); ++day) {
      const Matrix<double>& sky = skies[day];
      for (int slot = 0; slot < clock_.slots && sky.rows() >= kept; ++slot) {
        const double annual_kwh = loads.expected(day, group)[slot];
        if (suns_[day](0, slot) == 0.0 || annual_kwh <= 0.0) continue;
        for (std::size_t of_sky = 0; of_sky < count; ++of_sky) {
          const double value = of_sky < kept       ? sky(of_sky, slot)
                               : sky.rows() > kept ? sky(kClearnessOfDay, slot) - sky(kNormalClearness, slot)
                                                   : 0.0;
          for (std::size_t of_sun = 0; of_sun < kSunTerms.size(); ++of_sun)
            row[of_sky * kSunTerms.size() + of_sun] = value * suns_[day](of_sun, slot);
        }
        features.append(row);
        targets.push_back(loads.read(day, group)[slot] / annual_kwh / unit_);
        weights.push_back(annual_kwh);
      }
    }
    Matrix<double> coefficients(kept, kSunTerms.size(), 0.0);
    if (weights.empty()) return coefficients;
    const double mean =
        std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(weights.size());
    for (double& weight : weights) weight /= mean;
    add_scaled(coefficients.values(), least_squares(features, targets, weights, penalties_of(count, knows)),
               unit_);
    return coefficients;
  }

  const Clock& clock_;
  const WeatherBasis& basis_;
  Location location_;
  /// What a target of 1 is, as a share of the annual feed-in.
  double unit_;
  int harmonics_;
  /// Of each training day, and of each date of the reference year.
  std::vector<Matrix<double>> suns_;
  std::vector<std::pair<Date, Matrix<double>>> year_;
};

}  // namespace

Model fit_solar(const Study& study, const std::vector<int>& layers, const std::vector<std::string>& names,
                std::span<const std::vector<int>> members) {
  const Layout& layout = study.layout();
  const std::optional<Location>& location = study.weather.basis()->location;
  if (!location)
    refuse("Feed-in follows the sun, and the time zone {} has no city. Pass `location`.",
           layout.clock.timezone);
  const CustomerYears& annual_kwh = study.population.training_kwh;
  const Scaling scaling = load_scaling(layout, annual_kwh);
  const RowSets rows(study.panel, scaling, {layers});
  const Loads total = sum_loads(rows);
  const SolarFitter fitter(study, total);
  const std::array<Matrix<double>, 2> of_all = fitter.fit(total, 0, study.weather.mix_of(annual_kwh));
  std::vector fits(members.size(), of_all);
  const DisjointSets rounds(members, layout.customers.size());
  for (std::size_t round = 0; round < rounds.sets.size(); ++round) {
    const std::vector<int>& labels = rounds.labels[round];
    const auto groups = static_cast<int>(rounds.sets[round].size());
    if (groups == 0) continue;
    const Loads loads = sum_loads(rows, groups, [&](int /*type*/, int customer) { return labels[customer]; });
    for_each_in_parallel(groups, [&](std::size_t group) {
      const auto own = static_cast<int>(group);
      fits[rounds.sets[round][group]] =
          fitter.fit(with_stand_ins(loads, own, total), 0, study.weather.mix_of(annual_kwh, labels, own));
    });
  }
  Model model{layout.clock, bdew_monthly_calendar(), study.year.year(), {}, {}, {}};
  model.solar = {*location, {}};
  if (study.weather.known() != nullptr) model.weather = {study.weather.basis(), {}, {}};
  for (std::size_t set = 0; set < names.size(); ++set) fitter.add(model, names[set], fits[set]);
  fitter.add(model, std::string(kAllProfile), of_all);
  return model;
}

}  // namespace slpforge
