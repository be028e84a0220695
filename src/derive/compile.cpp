#include "derive/compile.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/parallel.hpp"
#include "derive/cluster_curves.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

/// Shapes and dynamization each explain some of the season, so they are fitted in turn.
constexpr int kRounds = 3;

Model empty_model(const TypedDays& days) {
  const Training& training = days.training();
  return {training.panel().layout().clock, days.calendar(), training.year().year(), {}, {}, {}};
}

struct FittedProfile {
  Matrix<double> shapes;
  Dynamization season;
  /// As in WeatherResponse.
  std::array<Matrix<double>, 2> coefficients = {};
};

/// A group's profile, and the same before a curve of Keitsch et al. was fitted to it.
struct GroupProfiles {
  FittedProfile profile;
  FittedProfile without_curve;
};

class ProfileFitter {
 public:
  explicit ProfileFitter(const TypedDays& days)
      : days_(days), recipe_(days.training().recipe()), fallback_(days.shapes_of_all()) {}

  /// `centre` may be empty. `smoother` is null if the recipe does not smooth.
  [[nodiscard]] GroupProfiles fit(const Loads& loads, int group, std::span<const float> centre,
                                  const Smoother* smoother) const {
    const Training& training = days_.training();
    // A group that misses much of the year keeps the season of all.
    const bool sees_whole_year = supported_harmonics(loads, group, 2) == 2;
    const bool own_season = recipe_.season == SeasonModel::kFourier && centre.empty() && sees_whole_year;
    FittedProfile fitted{{}, training.season()};
    if (smoother != nullptr) {
      const Loads own = with_stand_ins(loads, group, days_.total());
      if (own_season) fitted.season = fit_season(own, 0, recipe_.harmonics_of_readings());
      SmoothedLoads smoothed = smoother->smooth(own, days_.calendar(), fitted.season);
      fitted.shapes = fit_shapes(smoothed.loads, 0, own_season, fitted.season);
      fitted.coefficients = std::move(smoothed.coefficients);
    } else {
      if (own_season) fitted.season = fit_season(loads, group, recipe_.harmonics);
      fitted.shapes = fit_shapes(loads, group, own_season, fitted.season);
    }
    if (!centre.empty()) take_centre(loads, group, centre, fitted.shapes);
    const FittedProfile plain = normalised(fitted);
    if (!recipe_.fits_cluster_curves() || !sees_whole_year) return {plain, plain};
    level_seasons(fitted.shapes, days_.calendar(), training.year());
    return {normalised({fitted.shapes, fit_cluster_curve(loads, group, fitted.shapes, recipe_)}), plain};
  }

 private:
  Matrix<double> fit_shapes(const Loads& loads, int group, bool refit_season, Dynamization& season) const {
    for (int round = 0;; ++round) {
      Matrix<double> shapes = mean_shapes(loads, group, days_.calendar().size(), season);
      fill_from(shapes, fallback_);
      if (!refit_season || round == kRounds) return shapes;
      season = fit_season(loads, group, recipe_.harmonics, &shapes);
    }
  }

  /// Where the group has readings.
  void take_centre(const Loads& loads, int group, std::span<const float> centre,
                   Matrix<double>& shapes) const {
    const Matrix<double> seen = mean_shapes(loads, group, days_.calendar().size(), {});
    for (std::size_t at = 0; at < centre.size(); ++at) {
      if (!std::isnan(seen.values()[at])) shapes.values()[at] = centre[at] * days_.training().unit_share();
    }
  }

  [[nodiscard]] FittedProfile normalised(FittedProfile fitted) const {
    const double total = days_.training().year().total(days_.calendar(), fitted.shapes, fitted.season);
    for (Matrix<double>* shares :
         {&fitted.shapes, &fitted.coefficients.front(), &fitted.coefficients.back()}) {
      for (double& share : shares->values()) share /= total > 0.0 ? total : 1.0;
    }
    return fitted;
  }

  const TypedDays& days_;
  const Recipe& recipe_;
  Matrix<double> fallback_;
};

/// `fitted` ends with the profile of all.
Profiles assemble(const TypedDays& days, const NamedGroups& groups, std::span<const GroupProfiles> fitted) {
  const Training& training = days.training();
  const KnownWeather* weather = training.weather().known();
  const std::vector<std::string>& names = groups.names;
  Profiles result{empty_model(days), groups.labels, std::nullopt};
  if (weather != nullptr)
    result.model.weather = {
        training.weather().basis(), training.smoother().normal_daylight(days.calendar()), {}};
  if (days.training().recipe().fits_cluster_curves()) result.without_curves = result.model;
  for (std::size_t group = 0; group < fitted.size(); ++group) {
    const std::string name = group < names.size() ? names[group] : std::string(kAllProfile);
    const auto& [profile, without_curve] = fitted[group];
    result.model.add_profile(name, profile.shapes, profile.season);
    if (result.model.weather) result.model.weather->coefficients.push_back(profile.coefficients);
    if (result.without_curves)
      result.without_curves->add_profile(name, without_curve.shapes, without_curve.season);
  }
  return result;
}

}  // namespace

std::vector<Profiles> compile_groups(const TypedDays& days, std::span<const NamedGroups> groupings) {
  std::vector<LoadRequest> requests;
  for (const NamedGroups& groups : groupings) {
    requests.push_back({std::max(static_cast<int>(groups.names.size()), 1),
                        [&groups](int /*type*/, int customer) { return groups.labels[customer]; }});
  }
  std::vector<Loads> loads(groupings.size());
  sum_loads(days.rows(), requests, [&](std::size_t index, Loads own) { loads[index] = std::move(own); });

  const Training& training = days.training();
  const bool has_zones = training.weather().known() != nullptr && training.weather().known()->zones() > 1;
  const Smoother* smoother = training.recipe().smoothing ? &training.smoother() : nullptr;
  const ProfileFitter fitter(days);
  std::vector<std::vector<GroupProfiles>> fitted;
  std::vector<std::pair<std::size_t, int>> tasks;
  for (const NamedGroups& groups : groupings) {
    for (int group = 0; group < std::ssize(groups.names); ++group) tasks.emplace_back(fitted.size(), group);
    fitted.emplace_back(groups.names.size() + 1);
  }
  for_each_in_parallel(tasks.size() + 1, [&](std::size_t task) {
    if (task == tasks.size()) {
      const GroupProfiles of_all = fitter.fit(days.total(), 0, {}, smoother);
      for (std::vector<GroupProfiles>& own : fitted) own.back() = of_all;
      return;
    }
    const auto [index, group] = tasks[task];
    const NamedGroups& groups = groupings[index];
    const bool uses_centres = !groups.centres.empty() && !training.recipe().calibrate;
    const auto own = has_zones ? training.smoother_for(groups.labels, group) : nullptr;
    fitted[index][group] =
        fitter.fit(loads[index], group, uses_centres ? groups.centres.row(group) : std::span<const float>(),
                   own ? own.get() : smoother);
  });
  std::vector<Profiles> results;
  for (std::size_t index = 0; index < groupings.size(); ++index)
    results.push_back(assemble(days, groupings[index], fitted[index]));
  return results;
}

Profiles compile_groups(const TypedDays& days, const NamedGroups& groups) {
  return std::move(compile_groups(days, std::span(&groups, 1))[0]);
}

std::vector<Matrix<double>> voted_patterns(const TypedDays& days, std::span<const Clustering> clusterings,
                                           const Matrix<std::int16_t>& votes, bool calibrate) {
  const Training& training = days.training();
  const int types = days.calendar().size();
  const auto count = static_cast<int>(clusterings[0].prototypes.rows());
  const Matrix<double> all = days.shapes_of_all();
  const Loads loads =
      calibrate ? sum_loads(days.rows(), count, [&](int type, int customer) { return votes(type, customer); })
                : Loads{};
  std::vector<Matrix<double>> patterns(types);
  for (int pattern = 0; pattern < count; ++pattern) {
    Matrix<double> shapes(types, all.columns());
    for (int type = 0; type < types; ++type) {
      for (std::size_t slot = 0; slot < all.columns(); ++slot) {
        shapes(type, slot) = clusterings[type].prototypes(pattern, slot) * training.unit_share();
      }
    }
    if (calibrate) {
      shapes = mean_shapes(loads, pattern, types, training.season());
      fill_from(shapes, all);
    }
    for (int type = 0; type < types; ++type) patterns[type].append(shapes.row(type));
  }
  for (int type = 0; type < types; ++type) patterns[type].append(all.row(type));
  return patterns;
}

Profiles compile_votes(const TypedDays& days, std::vector<Matrix<double>> patterns,
                       const Matrix<std::int16_t>& votes) {
  Profiles result{empty_model(days), std::vector<int>(votes.columns(), -1), std::nullopt};
  Model& model = result.model;
  const std::vector<int> none(votes.rows(), static_cast<int>(patterns[0].rows()) - 1);
  model.patterns = std::move(patterns);
  model.dynamizations = {days.training().season()};
  std::map<std::vector<int>, int> known;
  for (std::size_t customer = 0; customer < votes.columns(); ++customer) {
    std::vector<int> choice = none;
    for (std::size_t type = 0; type < votes.rows(); ++type) {
      if (votes(type, customer) >= 0) choice[type] = votes(type, customer);
    }
    if (choice == none) continue;
    const auto [entry, is_new] = known.try_emplace(choice, static_cast<int>(known.size()));
    if (is_new) model.profiles.push_back({"", choice, 0});
    result.profile_of[customer] = entry->second;
  }
  const auto count = static_cast<int>(model.profiles.size());
  for (int profile = 0; profile < count; ++profile)
    model.profiles[profile].name = numbered_name('P', profile, count);
  Matrix<double> all = days.shapes_of_all();
  days.training().year().normalise(days.calendar(), all, days.training().season());
  model.add_profile(std::string(kAllProfile), all, days.training().season());
  return result;
}

}  // namespace slpforge
