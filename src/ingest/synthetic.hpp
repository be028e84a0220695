#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "slpforge/progress.hpp"
#include "store/layout.hpp"

namespace slpforge {

struct SyntheticOptions {
  int customers = 300;
  int days = 365;
  int slot_minutes = 15;
  /// The share of readings to leave out: half one by one, half in outages of hours to days.
  double missing_share = 0.0;
  Date first_date = make_date(2023, 1, 1);
  std::string timezone = "Europe/Berlin";
  std::string region = "DE";
  std::uint64_t seed = 1;
  /// Customers respond to SyntheticWeather, and not to a season with unnamed spells.
  bool responds_to_weather = false;
  /// The shares of the customers that have solar panels, and that have a heat pump beside their other load.
  double pv_share = 0.0;
  double heat_pump_share = 0.0;
};

/// Writes a store of invented homes and businesses, a block of customers at a time. A customer's readings
/// depend on the seed, its number and the date alone, so stores of different dates continue each other.
void write_synthetic_store(const std::filesystem::path& path, const SyntheticOptions& options,
                           Progress& progress);

/// Writes customer,trade,tariff for the same customers.
void write_synthetic_attributes(const std::filesystem::path& path, const SyntheticOptions& options);

}  // namespace slpforge
