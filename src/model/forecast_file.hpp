#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "model/assigned_model.hpp"
#include "model/forecast.hpp"
#include "slpforge/progress.hpp"

namespace slpforge {

struct ForecastReport {
  std::int64_t intervals = 0;
  double total_kwh = 0.0;
};

/// One flow of a forecast. All parts have the same customers, each with its annual energy in that flow.
struct ForecastPart {
  const AssignedModel& assigned;
  std::span<const CustomerEntry> customers;
  const KnownWeather* weather = nullptr;
  double sign = 1.0;
};

/// Writes the sum of the parts as timestamp,kwh or, with `per_customer`, a column for each customer.
ForecastReport write_forecast(const std::filesystem::path& path, std::span<const ForecastPart> parts,
                              const ForecastOptions& options, bool per_customer, Progress& progress);

}  // namespace slpforge
