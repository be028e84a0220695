#include "updates/thesis_fit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "calendar/type_names.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "model/legacy_profile.hpp"
#include "updates/thesis_day.hpp"

namespace slpforge {

Recipe offline_recipe(const UpdateOptions& options) {
  Recipe recipe = Recipe::preset(RecipeName::kBock);
  recipe.day_types = {options.day_types};
  recipe.profiles = {options.profiles};
  recipe.inits = {options.init};
  recipe.fuzzifiers = {options.fuzzifier};
  recipe.clustering.seed = options.seed;
  recipe.indices = {};
  return recipe;
}

ThesisFit::ThesisFit(const UpdateState& state, Date last, const Engine& engine)
    : state_(state),
      last_(last),
      history_(state, last, engine, [&](int /*customers*/) { return offline_recipe(state.options); }) {
  find_newcomers();
}

void ThesisFit::find_newcomers() {
  const std::span<const DayDigest> early =
      state_.days_between(state_.days.front().date, last_ - Days(state_.options.min_days - 1));
  for (const int place : history_.source.places()) {
    is_new_.push_back(std::none_of(early.rbegin(), early.rend(),
                                   [&](const DayDigest& day) { return day.labels[place] >= 0; }));
  }
}

MeanDays ThesisFit::mean_days() const {
  MeanDays days;
  for (const DayDigest& day : history_.source.days()) {
    days.curves.append(day.mean_day);
    for (float& value : days.curves.row(days.dates.size()))
      value /= static_cast<float>(history_.training.season().at(day.date));
    days.dates.push_back(day.date);
    days.weights.push_back(count_readings(day.mean_day));
  }
  return days;
}

Matrix<float> ThesisFit::centres_of(const DayDigest& day) const {
  Matrix<float> centres = day.prototypes;
  const auto season = static_cast<float>(history_.training.season().at(day.date));
  for (std::size_t centre = 0; centre < centres.rows(); ++centre) {
    for (float& value : centres.row(centre)) value *= day.sizes[centre] / season;
  }
  return centres;
}

Matrix<std::int16_t> ThesisFit::vote(const Calendar& calendar,
                                     const std::vector<Clustering>& patterns) const {
  const std::vector<int>& places = history_.source.places();
  std::vector counts(patterns.size(), Matrix<int>(places.size(), patterns[0].prototypes.rows(), 0));
  for (const DayDigest& day : history_.source.days()) {
    const int type = calendar.type_of(day.date, state_.clock.holidays);
    const Matrix<float> centres = centres_of(day);
    std::vector<std::size_t> nearest;
    for (std::size_t centre = 0; centre < centres.rows(); ++centre) {
      const std::vector<double> distances =
          manhattan_distances(centres.row(centre), patterns[type].prototypes);
      nearest.push_back(std::min_element(distances.begin(), distances.end()) - distances.begin());
    }
    for (std::size_t customer = 0; customer < places.size(); ++customer) {
      if (const int label = day.labels[places[customer]]; label >= 0)
        ++counts[type](customer, nearest[label]);
    }
  }
  Matrix<std::int16_t> votes(patterns.size(), places.size(), -1);
  for (std::size_t customer = 0; customer < places.size(); ++customer) {
    if (is_new_[customer] || history_.training.annual_kwh()[customer] <= 0.0) continue;
    for (std::size_t type = 0; type < patterns.size(); ++type) {
      const std::span<const int> own = counts[type].row(customer);
      const auto most = std::max_element(own.begin(), own.end());
      if (*most > 0) votes(type, customer) = static_cast<std::int16_t>(most - own.begin());
    }
  }
  return votes;
}

Refit ThesisFit::fit(int day_types, int patterns, const std::optional<LegacyTable>& legacy) {
  const Recipe& recipe = history_.recipe;
  Cell cell = list_cells(recipe)[0];
  cell.day_types = day_types;
  cell.profiles = patterns;
  const bool is_southern = history_.daylight.basis()->location.value_or(Location()).latitude < 0.0;
  if (!days_ || day_types_ != day_types) {
    day_types_ = day_types;
    days_.emplace(
        history_.training,
        with_names(learn_calendar(mean_days(), state_.clock, cell.day_type_options(recipe)), is_southern));
  }
  const TypedDays& days = *days_;
  const std::vector<Clustering> clusterings = history_.merge_prototypes(
      days.calendar(), cell.options(recipe), [&](const DayDigest& day, WeightedRows& to) {
        const Matrix<float> centres = centres_of(day);
        for (std::size_t centre = 0; centre < centres.rows(); ++centre) {
          if (day.weights_kwh[centre] <= 0.0F) continue;
          to.rows.append(centres.row(centre));
          to.weights.push_back(day.weights_kwh[centre]);
        }
      });
  const Matrix<std::int16_t> votes = vote(days.calendar(), clusterings);
  FittedCell fitted{compile_votes(days, voted_patterns(days, clusterings, votes, false), votes),
                    {.distinct_patterns = patterns}};
  for (const Clustering& clustering : clusterings) {
    int& least = fitted.diagnostics.distinct_patterns;
    least = std::min(least, distinct_prototypes(clustering.prototypes));
  }

  const auto newcomers = std::count(is_new_.begin(), is_new_.end(), true);
  if (legacy && newcomers > 0) {
    const int profile = add_legacy_profile(fitted.profiles.model, *legacy, is_southern);
    for (std::size_t customer = 0; customer < is_new_.size(); ++customer) {
      if (is_new_[customer]) fitted.profiles.profile_of[customer] = profile;
    }
  }
  Derivation result = history_.derivation_of(days, cell, fitted);
  if (!legacy && newcomers > 0) {
    result.warnings.push_back(
        fmt::format("The profile of all goes to {} with under {} of readings. Pass `legacy` to give them "
                    "today's profile, as the thesis does.",
                    counted(newcomers, "customer"), counted(state_.options.min_days, "day")));
  }
  return {history_.layout(), recipe, std::move(result), {last_}};
}

}  // namespace slpforge
