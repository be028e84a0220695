#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "base/names.hpp"
#include "slpforge/distance.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

inline constexpr std::size_t kIndexCount = 8;

template <>
struct NamesOf<Metric> {
  static constexpr std::array kNames = {"euclidean", "manhattan", "exponential"};
};
template <>
struct NamesOf<Init> {
  static constexpr std::array kNames = {"kmeans++", "random"};
};
template <>
struct NamesOf<Index> {
  static constexpr std::array kNames = {"partition-coefficient",
                                        "normalised-partition-coefficient",
                                        "xie-beni",
                                        "bouguessa-wang-sun",
                                        "fuzzy-hypervolume",
                                        "partition-density",
                                        "silhouette",
                                        "average-clustering-uniqueness"};
};

inline constexpr int kMostClusters = 256;

struct FuzzyOptions {
  int clusters = 8;
  /// Near 1 the partition is hard, and at exactly 1 it is k-means. Too high, and all prototypes meet at the
  /// mean.
  double fuzzifier = 2.0;
  Distance distance;
  /// Whether rows count by their weight (equation 4.38).
  bool weighted = true;
  Init init = Init::kKMeansPlusPlus;
  int restarts = 3;
  /// What picks among the restarts. By default the objective.
  std::optional<Index> select_by;
  /// Needed with any metric but the Euclidean, where a step can raise the objective.
  int max_iterations = 100;
  /// Stop when the prototypes move by less than this share of their size. At 0, all iterations run.
  double tolerance = 1e-3;
  /// The share of its last move that a prototype moves again. At 0 the iterations are plain.
  float momentum = 0.0F;
  std::uint64_t seed = 1;
};

}  // namespace slpforge
