// Where a table has the time of its rows.
#pragma once

#include <optional>
#include <set>

#include "ingest/detect/stamp_parser.hpp"
#include "ingest/detect/table_head.hpp"

namespace slpforge {

/// The intervals of a day, by their numbers or their times.
struct DaySlots {
  int minutes = 0;
  int first_number = 0;
  /// Unless a day shows otherwise, they are counted straight through a change of the clocks.
  bool count_elapsed_time = false;
};

struct TimeColumns {
  StampColumns stamp;
  /// Where `stamp` is the start, and the row has the end too.
  std::optional<StampColumns> end;
  /// What the columns say that `stamp` marks.
  std::optional<Stamp> marks;
  bool is_utc = false;
  /// `stamp` has only the date. The slot is a number in this column, or else each has a column from
  /// `first_slot` on.
  std::optional<DaySlots> slots;
  std::optional<std::size_t> slot_number;
  std::size_t first_slot = 0;
  std::size_t slot_columns = 0;
  /// All columns that hold dates or times, used or not.
  std::set<std::size_t> taken;
};

/// Columns in `barred` are known to be something else.
TimeColumns find_time_columns(const TableHead& head, const ImportOptions& options,
                              const std::set<std::size_t>& barred);

}  // namespace slpforge
