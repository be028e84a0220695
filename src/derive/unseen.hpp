// The errors for customers that a fit has not seen.
#pragma once

#include <optional>

#include "derive/compile.hpp"
#include "derive/study.hpp"

namespace slpforge {

struct Unseen {
  Standing standing;
  int customers = 0;
  /// Of those, the ones that fell to a class above their own.
  int fallen = 0;
  Portfolios portfolios;
  /// Whether they are the test customers. Otherwise a quarter was held out of a fit of its own.
  bool are_test_customers = false;
  std::optional<Score> legacy_score;
  std::optional<Worth> worth;
};

/// What classes are learned from: all attributes or, where the profiles are clusters, the annual consumption.
Attributes class_attributes(const Study& study);

/// Test customers are scored with `model` and `baseline`, on the test days or else on all. Without them, the
/// cell is fitted again. Empty if there are too few customers or days for that.
std::optional<Unseen> score_unseen(const Study& study, const Cell& cell, const Model& model,
                                   const Model& baseline);

}  // namespace slpforge
