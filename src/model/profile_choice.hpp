// Which of a model's profiles each customer gets.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/assigned_model.hpp"
#include "tables/attributes.hpp"

namespace slpforge {

struct ProfileChoice {
  std::vector<int> profile_of;
  /// For each customer, whether the model has it among its assignments.
  std::vector<bool> is_known;
  /// Of those that are not: how many there are, and how many of them got a class by a rule.
  int unknown = 0;
  int by_rules = 0;
  /// How many fell to a class above their own, as a value was missing or unknown.
  int fallen = 0;
  /// Those that a rule uses, and that the customers have no column for.
  std::vector<std::string> absent_attributes;
};

/// `attributes` are those of the customers, with their annual consumption. A customer keeps the profile that
/// it was assigned, unless that is a class and its attributes now say more. A customer with `wanted` false is
/// not counted.
ProfileChoice choose_profiles(const AssignedModel& assigned, const Attributes& attributes,
                              const std::vector<bool>& wanted = {});

/// For each profile, whether a rule gives it.
std::vector<bool> is_class(const Model& model);

}  // namespace slpforge
