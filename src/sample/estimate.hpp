// Each class's measured load in real intervals, as a stratified ratio estimate.
#pragma once

#include <cmath>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "sample/sample.hpp"

namespace slpforge {

struct EstimatedClass {
  std::string name;
  std::vector<int> members;
};

/// For 1,000,000 kWh a year. NaN where there is no meter, or for the bounds no second one.
struct LoadEstimate {
  double kwh = NAN;
  /// Of the 90 % interval.
  double low = NAN;
  double high = NAN;
  int meters = 0;
};

/// The memory that it needs beside the readings, about.
inline constexpr std::size_t kEstimateBytes = std::size_t{160} << 20U;

/// As [layer, slot][class], on every rank. The last class must be the whole sample.
Matrix<LoadEstimate> estimate_loads(const Panel& panel, const Sample& sample,
                                    std::span<const EstimatedClass> classes, std::span<const int> layers);

/// Returns the number of intervals. `layers` are those of the estimates, with the second passes of their
/// dates.
std::int64_t write_estimates(const std::filesystem::path& path, const Layout& layout,
                             std::span<const EstimatedClass> classes, std::span<const int> layers,
                             const Matrix<LoadEstimate>& estimates);

}  // namespace slpforge
