// Cutting the kinds of day into groups, and each group's year into stretches, by dynamic programming.
#pragma once

#include <span>
#include <vector>

#include "base/matrix.hpp"

namespace slpforge {

/// The weighted sum of some days' curves.
struct CurveSum {
  std::vector<double> sum;
  double weight = 0.0;

  void add(std::span<const double> weighted_curve, double its_weight);
  /// By how much their mean lowers the weighted squared error, against a curve of zeros.
  [[nodiscard]] double gain() const;
};

/// Neighbouring kinds of day, and the periods at which their stretches start.
struct KindGroup {
  int first_kind = 0;
  int end_kind = 0;
  std::vector<int> starts;
};

/// For each count of types up to `most`, the groups with the least squared error. The entry for 0 is empty.
/// `sums` are [kind][period]. A stretch has two periods or more, and may run over the end of the year.
std::vector<std::vector<KindGroup>> best_partitions(const Matrix<CurveSum>& sums, int most);

}  // namespace slpforge
