#pragma once

#include "ingest/detect/column_board.hpp"
#include "ingest/detect/meter_columns.hpp"

namespace slpforge {

/// Finds the columns of readings, their customers and their channels, once those that say something about a
/// row are known.
void find_value_columns(ColumnBoard& board, Intake& intake, MeterColumns& columns);

}  // namespace slpforge
