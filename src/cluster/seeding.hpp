#pragma once

#include <span>
#include <vector>

#include "cluster/candidates.hpp"

namespace slpforge {

/// `options.restarts` starts for each set, in the order of the sets.
///
/// A drawn row's gaps are filled from its set's mean. Once every row lies on a prototype, the rest repeat the
/// first; since ties go to the lowest index, they stay empty.
std::vector<Clustering> seed_prototypes(const RowSets& rows, const FuzzyOptions& options);

/// Replaces each NaN by the mean of the other values, or by 0 if there are none.
void fill_gaps(std::span<float> row);

}  // namespace slpforge
