// slpforge demo: the whole job on invented readings.
#pragma once

#include <cstdint>
#include <filesystem>

#include "slpforge/derive.hpp"

namespace slpforge {

struct DemoSettings {
  /// The folder for the readings, the model and a forecast. Default: slpforge-demo.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// Of the readings. Default: 1.
  std::uint64_t seed = 1;
};

using DemoResult = DeriveResult;

/// Rank 0 does the work.
DemoResult run_demo(const DemoSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
