// Feed-in that follows the sun. docs/solar.md gives the formulas.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "store/layout.hpp"
#include "weather/known_weather.hpp"

namespace slpforge {

/// Feed-in is a sum of coefficients times a sun term times a sky term, and never under 0. Each sun term is 0
/// in the dark.
struct SolarResponse {
  /// There is one set of coefficients for each.
  enum Knows : std::size_t { kDate, kWeather };

  Location location;
  /// For each profile and set: [sky term][sun term], as shares of the annual feed-in. kWeather's are empty
  /// for a model without weather.
  std::vector<std::array<Matrix<double>, 2>> coefficients;
};

inline constexpr std::array kSunTerms = {
    "height", "height_squared", "root",   "west",     "west_high",
    "noon",   "west_2",         "noon_2", "free_day", "west_in_summer_time"};
inline constexpr std::array kSkyTerms = {"one",
                                         "cos_year",
                                         "sin_year",
                                         "cos_half_year",
                                         "sin_half_year",
                                         "normal_clearness",
                                         "clearness",
                                         "clearness_squared",
                                         "clearness_around",
                                         "clearness_of_day",
                                         "clearness_times_day",
                                         "warmth",
                                         "daily_range"};
/// The first so many follow from the date.
inline constexpr std::size_t kSkyTermsOfDate = 6;
inline constexpr std::size_t kNormalClearness = 5;
inline constexpr std::size_t kClearness = 6;
inline constexpr std::size_t kClearnessOfDay = 9;

/// [sun term][slot]
Matrix<double> sun_terms(const Clock& clock, Location location, Date date);

/// [sky term][slot]. `normal` is null for a model without weather. Without `day`, only those of the date are
/// there.
Matrix<double> sky_terms(const Matrix<double>& sun, Date date, const NormalWeather* normal,
                         const KnownWeather::Day* day);

/// In each slot.
std::vector<double> solar_shares(const Matrix<double>& coefficients, const Matrix<double>& sun,
                                 const Matrix<double>& sky);

/// Whether the sun is up at any time in these minutes.
bool sees_the_sun(Instant start, int minutes, Location location);

}  // namespace slpforge
