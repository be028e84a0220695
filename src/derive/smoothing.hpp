// Telling what the calendar explains from one year's weather, which the next will not repeat.
#pragma once

#include <span>
#include <vector>

#include "calendar/time_zone.hpp"
#include "sample/loads.hpp"

namespace slpforge {

/// What the calendar knows of a day.
struct DayFacts {
  Date date;
  DayKind kind = DayKind::kMonday;
  bool summer_time = false;

  static std::vector<DayFacts> of(std::span<const Date> dates, const Clock& clock);
};

/// For each slot, a ridge regression of the load on up to three harmonics of the year, the kind of day, the
/// Christmas period and summer time.
class CalendarRegression {
 public:
  /// `curves` is [day][slot]. A NaN in it is taken to be its slot's mean. Some weight must be positive.
  CalendarRegression(std::span<const DayFacts> days, Matrix<double> curves, std::span<const double> weights);

  [[nodiscard]] std::vector<double> predict(const DayFacts& day) const;

 private:
  int harmonics_ = 0;
  Matrix<double> effects_;  ///< [term][slot]
};

/// One group's loads, as the only group of the result, with stand-ins for the members who joined late or left
/// early.
///
/// Otherwise the one member who was there in March would be the whole group's spring. On a day on which the
/// group has less than its share of `total`, the rest is taken to follow all customers, times the group's own
/// ratio to them in each slot.
Loads with_stand_ins(const Loads& loads, int group, const Loads& total);

/// The loads of one group with the weather taken out.
///
/// A day type's mean rests on a few weeks, and so holds their weather. Each day is replaced by the
/// regression's value plus a share of its type's mean residual. The share is James and Stein's: 0 for a
/// residual that the spread between weeks accounts for, and near 1 for one that stands far out of it.
Loads without_weather(Loads loads, std::span<const DayFacts> days, const Dynamization& season);

}  // namespace slpforge
