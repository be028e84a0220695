#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "calendar/calendar.hpp"
#include "model/class_rules.hpp"
#include "model/dynamization.hpp"
#include "model/solar.hpp"
#include "store/layout.hpp"
#include "weather/normal_weather.hpp"

namespace slpforge {

/// Published profiles are for this annual consumption.
inline constexpr double kProfileKwh = 1'000'000.0;
/// The profile of all customers together, which those without one of their own get.
inline constexpr std::string_view kAllProfile = "all";

struct Profile {
  std::string name;
  std::vector<int> patterns;  ///< One for each day type.
  int dynamization = 0;
};

/// How profiles answer to weather that is not normal. The correction is the sum over the terms of coefficient
/// times (actual - normal).
struct WeatherResponse {
  std::shared_ptr<const WeatherBasis> basis;
  /// For each day type, the normal values of the terms that are not measured, as [term][slot].
  std::vector<Matrix<double>> normal_daylight;
  /// For each profile, on workdays and on free days: [term][slot], as shares of the annual consumption.
  std::vector<std::array<Matrix<double>, 2>> coefficients;
};

/// Standard load profiles. Profiles can share patterns, as the many of a majority vote do.
struct Model {
  Clock clock;
  Calendar calendar;
  /// The year over which a profile sums to 1,000,000 kWh. Others differ a little, by their mix of days.
  int reference_year = 0;
  /// For each day type, [pattern][slot], as shares of the annual consumption.
  std::vector<Matrix<double>> patterns;
  std::vector<Dynamization> dynamizations;
  std::vector<Profile> profiles;
  std::optional<WeatherResponse> weather = {};
  /// For customers that have no profile of their own. It may be empty.
  ClassRules classes = {};
  /// Set in a model of feed-in. Its forecast comes from this, and its patterns are the means of that in each
  /// day type. Its `weather` has only the basis.
  std::optional<SolarResponse> solar = {};

  /// Adds a profile with patterns of its own, given as [day type][slot].
  void add_profile(const std::string& name, const Matrix<double>& shapes, const Dynamization& dynamization);
  [[nodiscard]] std::optional<int> find_profile(std::string_view name) const;
  /// The index of kAllProfile, which every model has.
  [[nodiscard]] int all_profile() const;

  [[nodiscard]] int type_of(Date date) const { return calendar.type_of(date, clock.holidays); }
  [[nodiscard]] std::span<const double> shape(int profile, int type) const {
    return patterns[type].row(profiles[profile].patterns[type]);
  }
  [[nodiscard]] const Dynamization& dynamization(int profile) const {
    return dynamizations[profiles[profile].dynamization];
  }
};

/// Refuses a model that could give a wrong forecast or none. `place` starts the message.
void verify(const Model& model, const std::string& place);

/// Profile names in the order of their numbers: P1 to P9, or P01 to P25.
std::string numbered_name(char letter, int index, int count);

/// A year's dates and how often each slot occurs on them, with the clock changes.
class ReferenceYear {
 public:
  ReferenceYear(const Clock& clock, int year);

  [[nodiscard]] int year() const { return year_; }
  /// What shapes, given as [day type][slot], sum to over the year.
  [[nodiscard]] double total(const Calendar& calendar, const Matrix<double>& shapes,
                             const Dynamization& dynamization) const;
  /// Scales them to a total of 1, unless their total is not positive.
  void normalise(const Calendar& calendar, Matrix<double>& shapes, const Dynamization& dynamization) const;

 private:
  Holidays holidays_;
  int year_;
  Matrix<double> occurrences_;  ///< [day][slot]
};

}  // namespace slpforge
