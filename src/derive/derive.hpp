#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "derive/grid_search.hpp"
#include "derive/other_series.hpp"
#include "derive/precision.hpp"
#include "derive/review.hpp"
#include "derive/unseen.hpp"
#include "sample/population.hpp"
#include "scoring/evaluate.hpp"

namespace slpforge {

/// The profiles of the user's own classes.
struct GroupComparison {
  Profiles profiles;
  std::optional<Score> score;
};

struct Derivation {
  Profiles profiles;
  Model baseline;
  Population population;
  Split split;
  Portfolios portfolios;

  std::vector<CellResult> grid;
  std::size_t chosen = 0;
  /// Of the chosen cell, refitted on all training days.
  Diagnostics diagnostics;

  /// The scores below are of the test period. Without one they are of the held-out days, by models that were
  /// fitted without those days.
  bool has_test = false;
  std::optional<Score> score;
  std::optional<Score> baseline_score;
  /// Set if `score` is with the actual weather.
  std::optional<Score> score_at_normal_weather;
  /// With the consumption of the year before, where the readings have that.
  std::optional<Standing> market;
  /// By what share the test period's forecast is too high, if it is scaled by the training days' consumption.
  std::optional<double> level_bias;
  std::optional<Score> legacy_score;
  std::optional<Score> score_without_curves;
  std::optional<GroupComparison> groups;

  std::vector<std::string> warnings;
  /// Of the model that `score` is of.
  std::optional<Review> review;
  /// For each day, the share of the readings that are there.
  std::vector<double> coverage;
  /// For each customer. Empty unless there are several.
  std::vector<std::string> zones;
  std::optional<Unseen> unseen;
  /// For each profile. It may be empty.
  std::vector<Precision> precision;
  /// The training customers that fell to a class above their own.
  int fallen = 0;
  std::vector<SeriesModel> others = {};
  std::vector<PlantFinding> plant = {};
  /// For the customers of `unseen`, if there are any.
  std::optional<Worth> worth = {};
};

/// With each part year extended by the customer's own profile, at normal weather, and without
/// its weight. The result may outlive
/// the panel.
Population settled_population(Population population, const Profiles& profiles, const KnownWeather* weather);

/// The model with its baseline, and those customers who have a profile of their own.
AssignedModel with_assignments(const Layout& layout, const Derivation& result);

/// Runs the grid, chooses a cell on held-out weeks, and refits it on all training days. The ranks of the
/// first group get the result.
std::optional<Derivation> derive(const Source& source, const DeriveOptions& options, const Engine& engine,
                                 const GridControl& control = {});

/// Computes one share of the grid, and returns its cells on every rank.
GridResults derive_part(const Source& source, const DeriveOptions& options, const Engine& engine,
                        const GridControl& control);

}  // namespace slpforge
