// Which groups of like customers are worth publishing.
#pragma once

#include <span>
#include <vector>

#include "cluster/k_means.hpp"

namespace slpforge {

/// Dissolves each group whose mean, without a member, suits that member no better than another group's does.
/// Then joins each group that is mostly one customer with the nearest other. A customer that is too large for
/// any group gets -1. The result has no `weights`.
Grouping earned_groups(const CustomerCurves& customers, Grouping grouping, KMeansOptions options,
                       std::span<const double> annual_kwh, const Engine& engine);

}  // namespace slpforge
