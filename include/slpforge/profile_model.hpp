// A model in memory, and its forecast.
#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "slpforge/date.hpp"

namespace slpforge {

/// The energy of one interval.
struct ForecastValue {
  std::chrono::sys_seconds start;  ///< In UTC.
  double kwh = 0.0;                ///< For the annual consumption that was given.
};

/// Standard load profiles, and who has which. Copies are cheap, and any number of threads may use one.
class ProfileModel {
 public:
  /// Reads a folder that slpforge wrote. Throws InputError if it is not a whole model.
  static ProfileModel load(const std::filesystem::path& folder);

  /// The last is "all", the profile of all customers together.
  [[nodiscard]] std::vector<std::string> profiles() const;
  /// "all" for a customer that the model does not know.
  [[nodiscard]] std::string profile_of(const std::string& customer) const;
  [[nodiscard]] std::string day_type(Date date) const;

  /// Every real interval from `from` to `to`, both included, so a day has 23, 24 or 25 hours. `slot_minutes`
  /// is 15, 30, 60, or 0 for the model's own. Throws InputError for an unknown profile.
  [[nodiscard]] std::vector<ForecastValue> forecast(const std::string& profile, double annual_kwh, Date from,
                                                    Date to, int slot_minutes = 0) const;

  struct Parts;

 protected:
  explicit ProfileModel(std::shared_ptr<const Parts> parts) : parts_(std::move(parts)) {}

 private:
  std::shared_ptr<const Parts> parts_;
};

}  // namespace slpforge
