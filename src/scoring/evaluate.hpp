#pragma once

#include <optional>
#include <vector>

#include "model/assigned_model.hpp"
#include "model/profile_choice.hpp"
#include "sample/annual.hpp"
#include "sample/weights.hpp"
#include "scoring/errors.hpp"

namespace slpforge {

struct EvaluateOptions {
  std::optional<Date> from;
  std::optional<Date> to;
  /// If any are given, only these dates.
  std::vector<Date> dates;
  AnnualOptions annual;
  /// Leave out the customers that the model does not know, as derive does.
  bool known_only = false;
  /// As in Recipe.
  bool seasonal_part_years = true;
  int portfolio_size = 0;
  std::uint64_t seed = 1;
  std::optional<Model> legacy;
  /// For the panel's customers. It may be null.
  const KnownWeather* weather = nullptr;
  /// Of any customers, for the model's classes and for strata.
  Attributes attributes = {};
  /// For each customer, what its readings were multiplied by. It may be empty.
  std::vector<float> weights = {};
  /// Where the classes go by another series, who has which profile.
  std::optional<ProfileChoice> choice = {};
};

struct Evaluation {
  Score score;
  std::optional<Score> baseline_score;
  /// Set if `score` is with the actual weather.
  std::optional<Score> score_at_normal_weather;
  /// With the consumption of the year before, where the readings have that.
  std::optional<Standing> market;
  std::optional<Score> legacy_score;
  std::vector<Date> dates;
  int days = 0;
  int customers = 0;
  ProfileChoice choice;
  Portfolios portfolios;
  /// What it was scored by.
  AnnualBasis annual;
  std::vector<int> layers;
};

/// Scores a model on readings, which need not be those that it was derived from. For a weighted sample,
/// weigh_for_evaluation() comes first.
Evaluation evaluate(const Panel& panel, const AssignedModel& assigned, const EvaluateOptions& options);

/// One flow that has been evaluated, with what that took.
struct EvaluatedFlow {
  const Panel& panel;
  const AssignedModel& assigned;
  const EvaluateOptions& options;
  const Evaluation& result;
};

/// The offtake's evaluation with the errors of the net load.
Evaluation evaluate_net(const EvaluatedFlow& offtake, const EvaluatedFlow& feed_in);

/// Weighs the panel's readings, and sets the options to match.
void weigh_for_evaluation(Panel& panel, const SampleDesign& design, EvaluateOptions& options);

}  // namespace slpforge
