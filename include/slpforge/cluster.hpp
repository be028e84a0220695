// slpforge cluster: fuzzy c-means on the customer-days as they are stored.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "slpforge/distance.hpp"
#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

struct ClusterSettings {
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The folder for prototypes.csv and summary.json. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// How many. Required, unless `start` shows it.
  std::optional<int> clusters = {};
  /// The distance. Default: Euclidean.
  std::optional<Metric> metric = {};
  /// Of the exponential metric, per kWh. Default: 1.
  std::optional<double> scale = {};
  /// Above 1. Near 1 the partition is hard. Default: auto.
  std::optional<AutoOr<double>> fuzzifier = {};
  /// Prototypes to start from, in the form of prototypes.csv. Default: none.
  std::filesystem::path start = {};
  /// How the first prototypes are chosen otherwise. Default: k-means++.
  std::optional<Init> init = {};
  /// How many starts are tried. Default: 3.
  std::optional<int> restarts = {};
  /// The index that picks among them. Default: the objective does.
  std::optional<Index> select_by = {};
  /// Those to report. Default: none.
  std::optional<std::vector<Index>> indices = {};
  /// Of each start. Default: 100.
  std::optional<int> max_iterations = {};
  /// Stop when prototypes move by less than this share. At 0, all iterations run. Default: 0.0001.
  std::optional<double> tolerance = {};
  /// Of all random choices. Default: 1.
  std::uint64_t seed = 1;
  /// The decimal mark, where a file leaves it open. Default: the file must show it.
  DecimalMark decimal = DecimalMark::kAuto;
};

struct ClusterResult : Result {
  /// The customer-days that have a reading.
  std::int64_t rows = 0;
  /// That was used.
  double fuzzifier = 0.0;
  /// Of the final prototypes.
  double objective = 0.0;
  /// Of the best start.
  int iterations = 0;
  /// Whether it met the tolerance.
  bool converged = false;
};

/// Rows are not normalised, and all count alike.
ClusterResult run_cluster(const ClusterSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
