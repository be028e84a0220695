#pragma once

#include <span>
#include <vector>

#include "cluster/candidates.hpp"

namespace slpforge {

/// Refuses options that make no sense.
void check_options(const FuzzyOptions& options);

/// Weighted fuzzy c-means on rows with gaps, for each set on its own. Returns each set's best restart.
///
/// With a `sample` that represents every set, the restarts race on that, and only the best goes on: to ever
/// larger parts of the rows, and then to all.
std::vector<Clustering> fuzzy_c_means(const RowSets& rows, const FuzzyOptions& options,
                                      const RowSets* sample = nullptr);

/// Where meters are mostly silent, a sample of tiles can miss a set's readings altogether.
bool represents_every_set(const RowSets& sample);

/// Each set's best restart on a sample of `rows`. Every few iterations only the leading quarter goes on, down
/// to three that run to the end.
std::vector<Clustering> race_restarts(const RowSets& sample, const RowSets& rows,
                                      std::vector<Clustering> starts, FuzzyOptions options);

/// Iterates from the given prototypes, which are in the order of their sets, until each has converged or the
/// limit is reached. A cluster or a slot that gets no weight stays where it is.
void iterate(const RowSets& rows, std::span<Clustering> clusterings, const FuzzyOptions& options);

/// How many prototypes are left when those within 2 % of an earlier one are dropped.
int distinct_prototypes(const Matrix<float>& prototypes);

/// Goes down a fixed ladder of fuzzifiers until the prototypes stay apart, and then one rung further, as a
/// margin for other rows and starts. On household days the textbook value of 2 drives them all to the mean.
/// `rows` should be a sample.
double choose_fuzzifier(const RowSets& rows, FuzzyOptions options);

/// For each set and customer, the prototype that is nearest on most of its days, or -1. Every rank gets all.
Matrix<std::int16_t> majority_vote(const RowSets& rows, std::span<const Clustering> clusterings,
                                   const FuzzyOptions& options);

}  // namespace slpforge
