#pragma once

#include <functional>
#include <span>
#include <vector>

#include "model/forecaster.hpp"

namespace slpforge {

struct ForecastOptions {
  Date from;
  Date to;  ///< Included.
  /// 15, 30 or 60. 0 is the model's own.
  int slot_minutes = 0;
};

/// Calls `visit(start, shares)` for each real interval in the order of time, with the share of the annual
/// consumption that each of `profiles` puts in it. `zones` may give each its weather zone.
void forecast_shares(const Forecaster& forecaster, std::span<const int> profiles,
                     const ForecastOptions& options,
                     const std::function<void(Instant, std::span<const double>)>& visit,
                     std::span<const int> zones = {});

/// Cuts an interval's energy into `parts` that sum to it, along a curve that joins those of its neighbours
/// without a step, and that keeps the sign of the energy.
std::vector<double> refine_interval(double before, double energy, double after, int parts);

/// Refines or sums a series that has a neighbour at either end, and leaves those out.
std::vector<double> resample(const std::vector<double>& series, int from_minutes, int to_minutes);

/// The same for a typical day, which is its own neighbour.
std::vector<double> resample_day(std::span<const double> day, int from_minutes, int to_minutes);

/// Refuses slots that the model's cannot be cut or summed into.
void require_slot_minutes(const Model& model, int minutes);

}  // namespace slpforge
