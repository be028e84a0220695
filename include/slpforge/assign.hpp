// slpforge assign: the profiles of customers that a model has not seen.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "slpforge/runtime.hpp"

namespace slpforge {

struct AssignSettings {
  /// The folder that derive or update wrote. Required.
  std::filesystem::path model = {};
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The CSV to write, which forecast takes as its `customers`. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// A customer with fewer days of readings gets the profile of all. Default: 7.
  std::optional<int> min_days = {};
};

struct AssignResult : Result {
  /// That were written.
  int customers = 0;
  /// Of those, the ones with too few readings or no consumption.
  int with_all_profile = 0;
};

/// Gives each customer the profile with the least squared error, and an annual consumption.
AssignResult run_assign(const AssignSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
