// A market's official profile that is published as a year's series.
#pragma once

#include "model/model.hpp"
#include "tables/load_series.hpp"

namespace slpforge {

/// A model for the dates from `from` to `to` alone, scaled so that a year sums to 1. A date that the series
/// lacks takes the day of the same kind that is nearest in the year. Refuses a series of under a year.
Model model_of_series(const LoadSeries& series, const std::string& file, const Clock& clock, Date from,
                      Date to);

}  // namespace slpforge
