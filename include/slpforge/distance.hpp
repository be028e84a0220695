// The distances of fuzzy clustering.
#pragma once

namespace slpforge {

/// How far a day is from a prototype. Each metric sums over the I of H slots that the day has, and is
/// multiplied by H/I (Bock 2019, equations 4.26, 4.27 and 4.31).
enum class Metric {
  kEuclidean,    ///< sqrt(sum d^2)
  kManhattan,    ///< sum |d|
  kExponential,  ///< sum (exp(scale |d|) - 1)
};

struct Distance {
  /// Default: Manhattan.
  Metric metric = Metric::kManhattan;
  /// For the exponential metric only. Near 0 it becomes the Manhattan metric. Default: 0.25.
  float scale = 0.25F;
};

}  // namespace slpforge
