// Telling what every year repeats from one year's weather and chance.
#pragma once

#include <array>
#include <vector>

#include "derive/load_regression.hpp"
#include "sample/loads.hpp"

namespace slpforge {

/// One group's loads, as the only group of the result, with stand-ins for the members who joined late or left
/// early.
///
/// Otherwise the one member who was there in March would be the whole group's spring. On a day on which the
/// group has less than its share of `total`, the rest is taken to follow all customers, times the group's own
/// ratio to them in each slot.
Loads with_stand_ins(const Loads& loads, int group, const Loads& total);

/// Days that stand for all years: the ordinary days of one year, and those of several years that move or are
/// rare, such as holidays.
struct TypicalYear {
  std::vector<Date> dates;
  std::vector<double> weights;

  TypicalYear(const Holidays& holidays, int year);
};

/// What a group's load would be in a typical year, at normal weather.
struct SmoothedLoads {
  Loads loads;
  /// As in WeatherResponse, in the loads' shares. Empty without weather.
  std::array<Matrix<double>, 2> coefficients;
};

/// Regresses loads on the calendar, the daylight and any weather, and predicts a typical year from that.
class Smoother {
 public:
  /// `total` has the training days in order. What `weather` refers to must outlive it. Without `freedom`,
  /// that is chosen on held-out blocks.
  Smoother(const Loads& total, const Clock& clock, int year, const WeatherMix& weather,
           std::optional<Freedom> freedom = {});
  Smoother(const Smoother&) = delete;
  Smoother& operator=(const Smoother&) = delete;

  [[nodiscard]] Freedom freedom() const { return freedom_; }
  /// That of all customers, with no day types yet.
  [[nodiscard]] Loads typical_total() const;
  /// `own` is one group on the training days, in any order. Where a day type differs from the regression by
  /// more than its weeks differ from each other, it keeps that difference.
  [[nodiscard]] SmoothedLoads smooth(const Loads& own, const Calendar& calendar,
                                     const Dynamization& season) const;
  /// For each day type, the mean of the terms that follow from the date, as [term][slot].
  [[nodiscard]] std::vector<Matrix<double>> normal_daylight(const Calendar& calendar) const;

 private:
  [[nodiscard]] Matrix<double> curves_of(const Loads& own) const;
  [[nodiscard]] Loads as_loads(const Matrix<double>& curves, const Matrix<double>& seen) const;
  void use_normal_daylight(const Calendar& calendar, const std::array<Matrix<double>, 2>& coefficients,
                           Matrix<double>& curves) const;

  const Clock& clock_;
  const WeatherBasis& basis_;
  std::vector<Date> dates_;
  /// What a curve's value of 1 is, as a share of the annual consumption.
  double unit_;
  Matrix<double> weights_;
  Matrix<double> total_curves_;
  TypicalYear year_;
  DayTerms training_terms_;
  DayTerms typical_terms_;
  Freedom freedom_;
  LoadRegression regression_;
};

}  // namespace slpforge
