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

/// Writes timestamp,kwh or, with `per_customer`, a column for each customer.
ForecastReport write_forecast(const std::filesystem::path& path, const AssignedModel& assigned,
                              std::span<const CustomerEntry> customers, const ForecastOptions& options,
                              bool per_customer, Progress& progress, const KnownWeather* weather = nullptr);

}  // namespace slpforge
