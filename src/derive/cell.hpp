#pragma once

#include "cluster/k_means.hpp"
#include "cluster/validity.hpp"
#include "derive/compile.hpp"

namespace slpforge {

/// How the clustering behind a cell's profiles went.
struct Diagnostics {
  /// Of the patterns, as a mean over the day types. Without patterns, of the groups of customers.
  IndexValues indices;
  /// The fewest patterns that stayed distinct in a day type that has days.
  int distinct_patterns = 0;
  /// The most iterations that a day type or the k-means took, on the sample and on all rows together.
  int iterations = 0;
  bool sampled = false;
};

struct FittedCell {
  Profiles profiles;
  Diagnostics diagnostics;
};

/// The profiles of cells that share their calendar, and whose fuzzifiers are not auto. Each gets what it
/// would get alone.
std::vector<FittedCell> fit_cells(TypedDays& days, std::span<const Cell> cells, const Attributes& attributes);

KMeansOptions grouping_options(const Training& training, const Cell& cell);

/// Merges customers that voted alike, then moves each to the group that fits its own mean days best.
/// `patterns` are those of voted_patterns().
Grouping merge_voters(const Training& training, const CustomerCurves& customers, const Cell& cell,
                      const std::vector<Matrix<double>>& patterns, const Matrix<std::int16_t>& votes);

}  // namespace slpforge
