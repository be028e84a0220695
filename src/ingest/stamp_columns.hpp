// Where a table has the time of its rows, and how it is written.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "ingest/table_head.hpp"

namespace slpforge {

/// A time that is written as one number.
enum class TimeCode { kCompact, kUnixSeconds, kUnixMilliseconds, kExcelDays };

/// By its size, for the years from 1990 to 2050.
std::optional<TimeCode> time_code_of(std::string_view cell);

struct StampColumns {
  std::size_t date = 0;
  std::optional<TimeCode> code;
  /// Where the time of day has a column of its own.
  std::optional<std::size_t> time;
  /// The cell runs on to the interval's end, as in "00:00 - 00:15".
  bool is_range = false;
};

/// The intervals of a day, by their numbers or their times.
struct DaySlots {
  int minutes = 0;
  int first_number = 0;
  /// They are counted straight through a change of the clocks, so a day can have more or fewer.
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

TimeColumns find_time_columns(const TableHead& head, const ImportOptions& options);

/// A row's time, in minutes from 1970 on the clock that it is written in.
struct RowTime {
  std::int64_t minute = 0;
  std::optional<int> offset;
  /// It is written as only ends are: 24:00, or a second before the full minute.
  bool looks_like_end = false;
};

class StampParser {
 public:
  StampParser(StampColumns columns, TimestampReader reader) : columns_(columns), reader_(reader) {}

  /// Null if it cannot be read. Valid until the next call.
  const RowTime* read(Cells cells);
  /// Why the last call failed.
  [[nodiscard]] std::string complaint() const;

 private:
  [[nodiscard]] std::optional<Timestamp> parse() const;

  StampColumns columns_;
  TimestampReader reader_;
  std::string joined_;
  std::string text_;
  std::optional<RowTime> time_;
};

}  // namespace slpforge
