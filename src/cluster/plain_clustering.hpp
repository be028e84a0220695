#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cluster/validity.hpp"

namespace slpforge {

struct PlainOptions {
  FuzzyOptions fuzzy;
  /// Choose the fuzzifier from the data.
  bool auto_fuzzifier = false;
  /// Iterate from these prototypes, with no restarts.
  std::optional<Matrix<float>> start;
  std::vector<Index> indices;
};

struct PlainClustering {
  Clustering clustering;
  double fuzzifier = 0.0;
  /// Of the final prototypes.
  double objective = 0.0;
  std::int64_t rows = 0;
  IndexValues indices;
};

/// Fuzzy c-means on all customer-days that have a reading, as they are stored and all of weight 1.
PlainClustering cluster_stored_rows(const Panel& panel, const PlainOptions& options);

}  // namespace slpforge
