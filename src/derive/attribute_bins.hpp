// Attributes cut into the few bins that a rule can tell apart.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "tables/attributes.hpp"

namespace slpforge {

struct BinnedAttribute {
  std::string name;
  /// Of a number: bin i + 1 starts at cut i. They are round.
  std::vector<double> cuts;
  /// Of a text: each bin's value.
  std::vector<std::string> values;
  /// For each customer. -1 if its value is missing, or too rare.
  std::vector<int> bin_of;

  [[nodiscard]] int bins() const {
    return static_cast<int>(values.empty() ? cuts.size() + 1 : values.size());
  }
};

/// Those that can make a rule, by the values of the customers with a weight above 0.
std::vector<BinnedAttribute> bin_attributes(const Attributes& attributes, std::span<const double> weights);

/// Removes the columns that must make no rule, such as a second id, and says why. Refuses a column of numbers
/// with a slip in it.
std::vector<std::string> drop_unfit_attributes(Attributes& attributes);

}  // namespace slpforge
