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

/// Gives a customer's group in a set of days, or -1 for none.
using GroupOf = std::function<int(int set, int customer)>;

/// One way to sum the load. Without a forecaster it is for calibration, and the sets of the rows are day
/// types.
struct LoadRequest {
  int groups = 1;
  GroupOf group_of;
  /// For scoring. The days of each set must have one day type in its calendar.
  const Forecaster* forecaster = nullptr;
  /// It may be empty, or hold -1, for the profile of all.
  std::span<const int> profile_of = {};
  /// By default, the weights of the rows.
  const CustomerYears* annual_kwh = nullptr;
  /// Whether a customer's group depends on the set.
  bool groups_vary = false;
};

/// Sums many requests in one pass over the readings, or in a few if their sums are large. Calls
/// `take(index, loads)` for each, on all threads. Loads for scoring are in the order of their layers.
void sum_loads(const RowSets& rows, std::span<const LoadRequest> requests,
               const std::function<void(std::size_t, Loads)>& take);
/// One request for calibration.
Loads sum_loads(const RowSets& rows, int groups, const GroupOf& group_of);
/// All customers as one group.
Loads sum_loads(const RowSets& rows);

/// The memory that the sums of a pass may take, unless one request needs more.
std::size_t load_pass_bytes(const Layout& layout);

/// Layers sorted into a calendar's day types.
std::vector<std::vector<int>> layers_by_type(const Layout& layout, std::span<const int> layers,
                                             const Calendar& calendar);

/// `layers`, and the second passes of their dates.
std::vector<int> with_second_passes(const Layout& layout, std::vector<int> layers);

}  // namespace slpforge
