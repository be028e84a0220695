// Agglomerative clustering by the nearest-neighbour chain (Muellner 2011), on points with weights.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "base/names.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

template <>
struct NamesOf<Linkage> {
  static constexpr std::array kNames = {"average", "single", "complete", "ward"};
};

/// Writes the distances from a point to those from `first` on, as many as `out` holds.
using DistancesFrom = std::function<void(int point, int first, std::span<float> out)>;

/// Between the rows of `points`.
DistancesFrom euclidean_distances(const Matrix<float>& points);

/// Joins two nodes. Nodes are numbered as SciPy does: first the points, then the merges in their order.
struct Merge {
  int left = 0;
  int right = 0;
  double height = 0.0;
  double weight = 0.0;
};

struct Dendrogram {
  /// From the lowest to the highest.
  std::vector<Merge> merges;

  [[nodiscard]] int points() const { return static_cast<int>(merges.size()) + 1; }
  /// Each point's cluster when the highest merges are undone. Clusters are numbered from the heaviest.
  [[nodiscard]] std::vector<int> cut(int clusters, std::span<const double> weights) const;
  /// The points from left to right.
  [[nodiscard]] std::vector<int> leaf_order() const;
};

/// A point of weight w counts as w equal points. Of equally near clusters, the chain goes back to the one
/// that it came from, and otherwise on to the one with the lowest index. There must be a point.
/// `meanwhile` is called now and then.
Dendrogram link(const DistancesFrom& distances, std::span<const double> weights, Linkage linkage,
                const std::function<void()>& meanwhile = {});

/// The correlation between the distance of two points and the height at which they join, over all pairs of
/// the repeated points. Empty if either is the same for all pairs.
std::optional<double> cophenetic_correlation(const Dendrogram& dendrogram, const DistancesFrom& distances,
                                             std::span<const double> weights);

}  // namespace slpforge
