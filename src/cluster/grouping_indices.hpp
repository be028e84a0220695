// The validity indices of customers in groups.
#pragma once

#include <vector>

#include "cluster/k_means.hpp"
#include "cluster/validity.hpp"

namespace slpforge {

/// Whether groups of customers have this index. The others need a covariance for each cluster, which a few
/// customers cannot give for a whole year's curves.
inline bool describes_groups(Index index) {
  return index != Index::kBouguessaWangSun && index != Index::kFuzzyHypervolume &&
         index != Index::kPartitionDensity;
}

/// Customers count alike, and each belongs wholly to its group. The silhouette is Euclidean, and on a sample.
/// `absolute` is that of the k-means.
IndexValues grouping_indices(const CustomerCurves& customers, const Grouping& grouping,
                             const std::vector<Index>& wanted, bool absolute, Communicator& ranks);

}  // namespace slpforge
