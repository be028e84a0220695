#include "profiles/compile.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "profiles/calibration.hpp"
#include "profiles/cluster_curves.hpp"

namespace slpforge {
namespace {

/// Shapes and dynamization each explain some of the season, so they are fitted in turn.
constexpr int kRounds = 3;

Model empty_model(const TypedDays& days) {
  const Training& training = days.training();
  return {training.panel().layout().clock, days.calendar(), training.year().year(), {}, {}, {}};
}

Matrix<double> shapes_of_all(const TypedDays& days) {
  const Training& training = days.training();
  return complete_shapes(days.total(), days.calendar(), training.panel().layout().clock.holidays,
                         training.season());
}

/// Fits one profile after another, and adds it to the models.
class ProfileFitter {
 public:
  ProfileFitter(const TypedDays& days, Profiles& out)
      : days_(days), recipe_(days.training().recipe()), fallback_(shapes_of_all(days)), out_(out) {
    out.model = empty_model(days);
    if (recipe_.fits_cluster_curves()) out.without_curves = out.model;
  }

  /// `centre` may be empty.
  void add(const std::string& name, const Loads& loads, int group, std::span<const float> centre) {
    const Training& training = days_.training();
    // A group that misses much of the year keeps the season of all.
    const bool sees_whole_year = supported_harmonics(loads, group, 2) == 2;
    const bool own_season = recipe_.season == SeasonModel::kFourier && centre.empty() && sees_whole_year;
    Dynamization season = training.season();
    Matrix<double> shapes;
    if (recipe_.smoothing) {
      Loads own = with_stand_ins(loads, group, days_.total());
      if (own_season) season = fit_season(own, 0, recipe_.harmonics);
      shapes = fit_shapes(without_weather(std::move(own), days_.facts(), season), 0, own_season, season);
    } else {
      if (own_season) season = fit_season(loads, group, recipe_.harmonics);
      shapes = fit_shapes(loads, group, own_season, season);
    }
    if (!centre.empty()) take_centre(loads, group, centre, shapes);
    if (out_.without_curves) {
      finish(*out_.without_curves, name, shapes, season);
      if (sees_whole_year) {
        level_seasons(shapes, days_.calendar(), training.year());
        season = fit_cluster_curve(loads, group, shapes, recipe_);
      }
    }
    finish(out_.model, name, shapes, season);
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

  void finish(Model& model, const std::string& name, Matrix<double> shapes,
              const Dynamization& season) const {
    days_.training().year().normalise(days_.calendar(), shapes, season);
    model.add_profile(name, shapes, season);
  }

  const TypedDays& days_;
  const Recipe& recipe_;
  Matrix<double> fallback_;
  Profiles& out_;
};

}  // namespace

Profiles compile_groups(const TypedDays& days, std::vector<int> labels, const std::vector<std::string>& names,
                        const Matrix<float>* centres) {
  const auto groups = static_cast<int>(names.size());
  const Loads loads = sum_loads(days.rows(), groups + 1, [&](int /*type*/, int customer) {
    return labels[customer] < 0 ? groups : labels[customer];
  });
  const bool use_centres = centres != nullptr && !days.training().recipe().calibrate;
  Profiles result;
  ProfileFitter fitter(days, result);
  for (int group = 0; group < groups; ++group)
    fitter.add(names[group], loads, group, use_centres ? centres->row(group) : std::span<const float>());
  fitter.add(std::string(kAllProfile), days.total(), 0, {});
  result.profile_of = std::move(labels);
  return result;
}

std::vector<Matrix<double>> voted_patterns(const TypedDays& days, std::span<const Clustering> clusterings,
                                           const Matrix<std::int16_t>& votes, bool calibrate) {
  const Training& training = days.training();
  const int types = days.calendar().size();
  const auto count = static_cast<int>(clusterings[0].prototypes.rows());
  const Matrix<double> all = shapes_of_all(days);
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
  Matrix<double> all = shapes_of_all(days);
  days.training().year().normalise(days.calendar(), all, days.training().season());
  model.add_profile(std::string(kAllProfile), all, days.training().season());
  return result;
}

}  // namespace slpforge
