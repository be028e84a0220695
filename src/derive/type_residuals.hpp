// What a day type has of its own, beyond the regression.
#pragma once

#include <span>

#include "base/matrix.hpp"
#include "calendar/date.hpp"

namespace slpforge {

/// [day type][slot]: each type's mean residual, times James and Stein's share. That is 0 for a residual that
/// the spread between weeks accounts for, and near 1 for one that stands far out of it. `residuals` are
/// [day][slot].
Matrix<double> lasting_residuals(const Matrix<double>& residuals, std::span<const double> weights,
                                 std::span<const Date> dates, std::span<const int> type_of_day, int types);

}  // namespace slpforge
