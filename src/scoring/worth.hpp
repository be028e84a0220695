// What a smaller error is worth, at a price for balancing energy.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "sample/loads.hpp"
#include "tables/load_series.hpp"

namespace slpforge {

/// The cost of an error of one MWh, too high or too low, in the user's currency.
struct Prices {
  /// It holds wherever the series has no price.
  double mean_per_mwh = 0.0;
  /// Its values are prices, and not kWh.
  std::optional<LoadSeries> series = {};
};

/// A table of times and prices for a MWh, unless its header says kWh. A negative price counts by its size.
Prices read_prices(const std::filesystem::path& path, const std::string& timezone, TableStyle style);

struct ErrorCost {
  /// Of the total error, for each MWh that was consumed.
  double per_mwh = 0.0;
  /// The share of that consumption in intervals that have a price of their own.
  double priced_share = 0.0;
};

/// `loads` are those of a score, and have some consumption.
ErrorCost cost_of_error(const Loads& loads, const Prices& prices, const std::string& timezone);

/// A model's cost beside that of the profile that it would replace.
struct Worth {
  ErrorCost model;
  ErrorCost today;
  double mean_price = 0.0;
};

}  // namespace slpforge
