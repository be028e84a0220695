#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/names.hpp"
#include "calendar/date.hpp"

namespace slpforge {

/// A factor for each day of the year, t = 1 to 365 or 366.
struct Dynamization {
  enum class Form {
    kNone,
    kFourier,     ///< c0 + c1 cos a + c2 sin a + c3 cos 2a + ..., with a = 2 pi t / days in the year
    kPolynomial,  ///< c0 + c1 t + c2 t^2 + ...
  };

  Form form = Form::kNone;
  std::vector<double> coefficients = {1.0};

  [[nodiscard]] double at(Date date) const;
  /// Over common years and leap years.
  [[nodiscard]] double lowest() const;
  /// Scales it to a mean of 1 over a common year, then flattens it as far as it takes to stay above 0.05.
  /// One whose mean is not positive becomes constant.
  void make_proper();

  bool operator==(const Dynamization&) const = default;

  /// BDEW's polynomial for households, as published. Its mean is not quite 1.
  static Dynamization bdew();
};

template <>
struct NamesOf<Dynamization::Form> {
  static constexpr std::array kNames = {"none", "fourier", "polynomial"};
};

/// 1, cos a, sin a, cos 2a, ... for a date.
std::vector<double> fourier_terms(Date date, int harmonics);

/// The proper Fourier series nearest to `levels`, by weighted least squares.
Dynamization fit_fourier(std::span<const Date> dates, std::span<const double> levels,
                         std::span<const double> weights, int harmonics);

/// How many of the `wanted` harmonics these dates support. A curve fitted across a long stretch of the year
/// with no readings would be a guess: past 45 days one harmonic is left, and past 200 none.
int supported_harmonics(std::span<const Date> dates, int wanted);

}  // namespace slpforge
