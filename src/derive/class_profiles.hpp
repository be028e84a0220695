// A profile for each class.
#pragma once

#include <vector>

#include "derive/compile.hpp"
#include "model/class_rules.hpp"

namespace slpforge {

/// A profile for each set of customers, and then the profile of all, which an empty set gets too.
Model compile_members(const TypedDays& days, const std::vector<std::string>& names,
                      std::span<const std::vector<int>> members);

/// The recipe's own rules, or up to `most` classes that are learned. Each customer gets the class of its
/// first rule.
Profiles fit_classes(TypedDays& days, const Attributes& attributes, int most);

/// Adds the classes to a model of other profiles, for the customers who have none of those.
void add_classes(Profiles& profiles, const Profiles& classes);

/// Refuses rules that ask for an attribute that is not there, or that give a class too few customers.
void check_given_classes(const Recipe& recipe, const Attributes& attributes,
                         std::span<const double> annual_kwh);

}  // namespace slpforge
