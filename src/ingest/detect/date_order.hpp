#pragma once

#include "ingest/detect/time_columns.hpp"

namespace slpforge {

/// A reader that knows the order of day and month, if the table shows it: by a day past the twelfth, or by
/// readings that run through midnight in only one order. `whole` must be at the start of the table's file.
TimestampReader settle_date_order(const TableHead& head, const TimeColumns& time, DateOrder given,
                                  CsvReader& whole);

}  // namespace slpforge
