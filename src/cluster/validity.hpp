#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "cluster/candidates.hpp"

namespace slpforge {

/// The rows, or customers, that a silhouette is taken over at most. Its cost is quadratic.
inline constexpr std::size_t kSilhouetteSample = 1000;

/// An index is empty if it was not asked for, or is not defined, as Xie-Beni for prototypes that coincide.
struct IndexValues {
  std::array<std::optional<double>, kIndexCount> values;

  std::optional<double>& operator[](Index index) { return values[static_cast<std::size_t>(index)]; }
  const std::optional<double>& operator[](Index index) const {
    return values[static_cast<std::size_t>(index)];
  }
  /// The index, turned so that more is better. An empty one is worst.
  [[nodiscard]] double merit(Index index) const;
};

/// The indices of each clustering, in their forms for missing values. As in the thesis, rows count alike.
std::vector<IndexValues> validity_indices(const RowSets& rows, std::span<const Clustering> clusterings,
                                          const std::vector<Index>& wanted, const FuzzyOptions& options);

/// Each index's mean over the clusterings that have it.
IndexValues mean_indices(std::span<const IndexValues> all);

/// The mean silhouette (equation 4.17). A point alone in its cluster scores 0, and a pair at infinite
/// distance, which shares no slot, is passed over. Empty with fewer than two clusters.
std::optional<double> silhouette(const Matrix<float>& distances, std::span<const int> labels);

}  // namespace slpforge
