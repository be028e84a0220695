#pragma once

#include "ingest/detect/column_board.hpp"

namespace slpforge {

/// Finds the columns that say something about a row's readings: their unit, quality, factor, channel and
/// customer.
void find_companions(ColumnBoard& board, const TimeColumns& time, const ImportOptions& options);

}  // namespace slpforge
