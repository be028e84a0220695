#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/profile_model.hpp"
#include "slpforge/progress.hpp"

namespace slpforge {

/// Meter readings in memory, on the customers' clock.
struct MeterReadings {
  /// Of the tz database, such as "Europe/Berlin".
  std::string timezone;
  /// Whose public holidays apply, such as "DE-NW". It may be empty.
  std::string region;
  Date first_date;
  /// 15, 30 or 60.
  int slot_minutes = 15;
  std::vector<std::string> customers;
  /// [day][customer][slot], for a whole number of days. NaN is a gap, as are the slots that the clocks skip.
  std::vector<float> kwh;
};

/// The main options of `slpforge derive`. What is empty stays as the recipe has it.
struct DeriveSettings {
  /// "standard", "bock" or "keitsch".
  std::string recipe = "standard";
  /// The grid: every count of day types with every count of profiles.
  std::vector<int> day_types = {};
  std::vector<int> profiles = {};
  /// Test on this date and all after it. Without it, errors are of weeks that are held out.
  std::optional<Date> test_from = {};
  /// In each profile.
  std::optional<int> min_customers = {};
  std::uint64_t seed = 1;
  /// Hears of stages and warnings. It may be null.
  Progress* progress = nullptr;
};

/// Each is the sum of |forecast - actual| as a percentage of the sum of actual.
struct ForecastErrors {
  double total_percent = 0.0;      ///< Of all customers together.
  double portfolio_percent = 0.0;  ///< Of random groups of customers.
  double customer_percent = 0.0;   ///< Of each customer alone.
};

/// A model, with how it came about.
class DerivedModel : public ProfileModel {
 public:
  struct Run;
  explicit DerivedModel(const std::shared_ptr<const Run>& run);

  /// Empty if there was no day to score on.
  [[nodiscard]] std::optional<ForecastErrors> errors() const;
  /// Those of one profile with nine fixed day types.
  [[nodiscard]] std::optional<ForecastErrors> baseline_errors() const;
  /// The text of summary.json.
  [[nodiscard]] std::string summary() const;

  /// Writes the folder that `slpforge derive` writes, with its report, whole or not at all.
  void save(const std::filesystem::path& folder, bool replace = false) const;

 private:
  std::shared_ptr<const Run> run_;
};

/// Runs in this process, on OpenMP's threads and on a GPU if there is one. Throws InputError for readings or
/// settings that it cannot use, and RunError for any other failure.
DerivedModel derive_profiles(MeterReadings readings, const DeriveSettings& settings = {});

/// The same from stores, which are streamed if they do not fit in memory. Call it on one thread at a time.
DerivedModel derive_profiles(const std::vector<std::filesystem::path>& stores,
                             const DeriveSettings& settings = {});

}  // namespace slpforge
