#pragma once

#include <string>
#include <vector>

#include "sample/population.hpp"
#include "tables/lists.hpp"

namespace slpforge {

/// The user's own classes of customers, matched to a store.
struct Classes {
  std::vector<std::string> names;
  /// For each customer; -1 if it has no class, or one too small to publish.
  std::vector<int> labels;
  std::vector<std::string> warnings;
};

/// Refuses entries that leave no class with `min_customers` of the population.
Classes match_classes(const Layout& layout, const Population& population, std::span<const GroupEntry> entries,
                      int min_customers);

}  // namespace slpforge
