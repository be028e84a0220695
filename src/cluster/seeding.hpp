#pragma once

#include <span>
#include <vector>

#include "cluster/candidates.hpp"

namespace slpforge {

/// Starts for any number of clusters. The k-means++ starts for more clusters begin with those for fewer, so
/// each row is drawn once, and the result does not depend on what was asked for before.
///
/// A drawn row's gaps are filled from its set's mean. Once every row lies on a prototype, the rest repeat the
/// first; since ties go to the lowest index, they stay empty.
class Seeder {
 public:
  /// The rows must outlive it.
  Seeder(const RowSets& rows, const FuzzyOptions& options);

  /// `options.restarts` starts for each set, in the order of the sets.
  std::vector<Clustering> starts(int clusters);

 private:
  const RowSets& rows_;
  FuzzyOptions options_;
  std::vector<FuzzySums> means_;
  std::vector<Clustering> drawn_;
  int steps_ = 0;
};

/// The starts for `options.clusters`.
std::vector<Clustering> seed_prototypes(const RowSets& rows, const FuzzyOptions& options);

/// Replaces each NaN by the mean of the other values, or by 0 if there are none.
void fill_gaps(std::span<float> row);

}  // namespace slpforge
