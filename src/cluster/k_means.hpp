#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cluster/customer_curves.hpp"

namespace slpforge {

/// Customers in groups.
struct Grouping {
  /// For every customer on all ranks, its group, or -1 if it has no days.
  std::vector<int> labels;
  /// [group][set, slot]. No group is empty.
  Matrix<float> centres;
  /// [group][set]: the sum of its customers' weights.
  Matrix<double> weights;
  /// The weighted sum of the distances, squared unless they are absolute, from the centres.
  double inertia = 0.0;
  int iterations = 0;

  [[nodiscard]] int groups() const { return static_cast<int>(centres.rows()); }
};

struct KMeansOptions {
  /// At most this many. There are fewer if there are too few customers, or too few distinct ones.
  int groups = 2;
  /// No group ends with fewer customers, unless it is the only one.
  int min_customers = 1;
  /// Compare by absolute differences, as forecast errors do, and not by their squares, which a few outliers
  /// rule.
  /// Centres are means either way.
  bool absolute = false;
  int restarts = 3;
  /// Each centre of a start is the best of so many draws.
  int draws = 1;
  int max_iterations = 50;
  /// Stop when an iteration lowers the inertia by less than this share. At 0, go on until nobody moves.
  double tolerance = 0.0;
  std::uint64_t seed = 1;
};

/// Weighted k-means on customers, from k-means++ starts. Returns the restart of least inertia.
Grouping k_means(const CustomerCurves& customers, const KMeansOptions& options, const Engine& engine);

/// The restarts run on a CustomerCurves::sample(), and only the best goes on to all customers.
Grouping k_means_by_sample(const CustomerCurves& customers, const CustomerCurves& sample,
                           const KMeansOptions& options, const Engine& engine);

/// One run from given labels.
Grouping k_means_from(const CustomerCurves& customers, const std::vector<int>& labels,
                      const KMeansOptions& options, const Engine& engine);

}  // namespace slpforge
