#pragma once

#include <functional>
#include <span>
#include <vector>

#include "calendar/calendar.hpp"
#include "engine/row_sets.hpp"
#include "model/forecaster.hpp"
#include "model/model.hpp"

namespace slpforge {

/// The summed load of groups of customers, day by day, on every rank. Only slots with a reading count.
struct Loads {
  int groups = 0;
  std::vector<Date> dates;  ///< A date on which the clocks went back can appear twice.
  std::vector<int> types;
  /// [day, group][slot], in kWh.
  Matrix<double> read_kwh;
  /// [day, group][slot]: the forecast or, without a model, the annual consumption behind the readings.
  Matrix<double> expected_kwh;
  /// Each day's sum of |forecast - reading| over single customers.
  std::vector<double> customer_error_kwh;

  [[nodiscard]] int days() const { return static_cast<int>(dates.size()); }
  [[nodiscard]] std::span<const double> read(int day, int group) const {
    return read_kwh.row(day * groups + group);
  }
  [[nodiscard]] std::span<const double> expected(int day, int group) const {
    return expected_kwh.row(day * groups + group);
  }
};

/// Gives a customer's group in a day type. A negative one is taken as 0.
using GroupOf = std::function<int(int type, int customer)>;

/// For calibration. The sets of `rows` are day types, and their weights are annual consumptions.
Loads sum_loads(const RowSets& rows, int groups, const GroupOf& group_of);
/// All customers as one group.
Loads sum_loads(const RowSets& rows);
/// For scoring: beside the forecast of the customers' profiles. One of -1 is the profile of all.
Loads sum_loads(const RowSets& rows, int groups, const GroupOf& group_of, const Forecaster& forecaster,
                std::span<const int> profile_of);

/// Layers sorted into a calendar's day types.
std::vector<std::vector<int>> layers_by_type(const Layout& layout, std::span<const int> layers,
                                             const Calendar& calendar);

/// `layers`, and the second passes of their dates.
std::vector<int> with_second_passes(const Layout& layout, std::vector<int> layers);

}  // namespace slpforge
