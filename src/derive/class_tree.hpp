// Rules, grown as a small regression tree on the customers' mean days.
#pragma once

#include "derive/training.hpp"
#include "model/class_rules.hpp"

namespace slpforge {

inline constexpr int kMostClasses = 10;

/// At most `most` classes, and last a rule for all. Where a value can be missing, the class above a split is
/// one of them, and follows its two halves. Empty if no split earns its place. `attributes` are those of the
/// panel.
ClassRules learn_classes(TypedDays& days, const Attributes& attributes, int most);

}  // namespace slpforge
