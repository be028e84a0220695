#pragma once

#include <span>
#include <vector>

#include "scoring/errors.hpp"

namespace slpforge {

/// How one of the two flows is forecast and scored.
struct NetSide {
  const Scorer& scorer;
  const Model& model;
  std::span<const int> profile_of;
  /// It may be null.
  const Model* baseline;
  /// Those of its panel. It may be empty.
  std::span<const float> weights;
};

/// The errors of offtake less feed-in, as shares of offtake plus feed-in, on the days and in the portfolios
/// of the offtake. A slot counts if the customer has a reading of each flow that it is scored in.
Standing score_net(const NetSide& offtake, const NetSide& feed_in);

}  // namespace slpforge
