// A closer look at a model's errors and its data, for the report.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "derive/compile.hpp"
#include "scoring/errors.hpp"

namespace slpforge {

struct Review {
  struct PortfolioError {
    int customers = 0;
    double model = 0.0;
    double baseline = 0.0;
  };

  /// The days that were scored, in order, and all customers' load on them as [day][slot].
  std::vector<Date> dates;
  Matrix<double> actual_kwh;
  Matrix<double> forecast_kwh;
  Matrix<double> baseline_kwh;
  /// From one customer, which is the customer error, to all, which is the total error.
  std::vector<PortfolioError> by_size;
};

/// Empty if the scorer's days have no consumption.
std::optional<Review> review_model(const Scorer& scorer, const Profiles& profiles, const Model& baseline,
                                   std::uint64_t seed);

/// For each day, the share of all customers' slots that have a reading.
std::vector<double> coverage_by_day(const Panel& panel);

}  // namespace slpforge
