#pragma once

#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "cluster/options.hpp"
#include "engine/row_sets.hpp"

namespace slpforge {

struct Iteration {
  /// Of the prototypes that went into the iteration.
  double objective = 0.0;
  /// How far they then moved, as a share of their size.
  double movement = 0.0;
};

/// Prototypes for one set of rows.
struct Clustering {
  int set = 0;
  Matrix<float> prototypes;
  std::vector<Iteration> iterations = {};
  bool converged = false;
};

/// Clusterings, in the order of their sets and all of one size, packed for a pass.
class PackedProblems {
 public:
  PackedProblems(const RowSets& rows, std::span<const Clustering* const> clusterings,
                 const FuzzyOptions& options);
  PackedProblems(const RowSets& rows, std::span<const Clustering> clusterings, const FuzzyOptions& options);
  PackedProblems(const PackedProblems&) = delete;
  PackedProblems& operator=(const PackedProblems&) = delete;

  const kernels::Problems& operator*() const { return problems_; }
  const kernels::Problems* operator->() const { return &problems_; }

 private:
  std::vector<float> prototypes_;
  std::vector<std::int32_t> first_;
  kernels::Problems problems_;
};

/// What one fused pass gives for one clustering.
struct FuzzySums {
  /// The weighted mean of the rows, by cluster and slot. NaN where next to no weight has a reading.
  Matrix<float> means;
  Matrix<double> weights;
  double objective = 0.0;
};

/// One pass and one all-reduce for all clusterings together.
std::vector<FuzzySums> fuzzy_pass(const RowSets& rows, const PackedProblems& problems);

/// Each set's mean row, as one cluster.
std::vector<FuzzySums> set_means(const RowSets& rows, bool weighted);

}  // namespace slpforge
