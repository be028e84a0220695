#pragma once

#include <optional>

#include "cluster/k_means.hpp"

namespace slpforge {

/// The silhouette of a sample of the customers, by the Euclidean distance between their curves.
std::optional<double> grouping_silhouette(const CustomerCurves& customers, const Grouping& grouping,
                                          const Engine& engine);

}  // namespace slpforge
