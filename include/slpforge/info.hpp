// slpforge info: what stores hold, and where their gaps are.
#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "slpforge/runtime.hpp"

namespace slpforge {

struct InfoSettings {
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// A folder for the gaps of each customer and each date. Default: nothing is written.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
};

struct InfoResult : Result {
  /// In all stores together.
  int customers = 0;
  /// From the first date to the last.
  int days = 0;
  /// The slots that have a value.
  std::int64_t readings = 0;
  /// The sum of the readings.
  double total_kwh = 0.0;
};

/// Rank 0 does the work.
InfoResult run_info(const InfoSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
