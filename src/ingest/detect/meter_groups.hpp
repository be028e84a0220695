#pragma once

#include <string>
#include <vector>

#include "ingest/detect/column_board.hpp"

namespace slpforge {

/// The columns of numbers that belong to one meter.
struct MeterGroup {
  /// Empty for the customer of the row or the file.
  std::string customer;
  std::vector<std::size_t> columns;
};

/// Sorts out the open columns that cannot be readings, and finds whose the others are. Their headers say
/// either what they hold, and then there is one group, or whose they are.
std::vector<MeterGroup> find_meter_groups(ColumnBoard& board, const ImportOptions& options);

}  // namespace slpforge
