// From the cells of a row to its time.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tables/row_splitter.hpp"
#include "tables/timestamps.hpp"

namespace slpforge {

/// A time that is written as one number.
enum class TimeCode { kCompact, kUnixSeconds, kUnixMilliseconds, kExcelDays, kExcelDaysFrom1904 };

/// A time of day in a column of its own: 13:15, 13.15, 1315, 0.552 of a day, or the hour 13-14.
enum class TimeSpelling { kColons, kDots, kDigits, kFraction, kHours };

/// As 13:15. Empty if the cell is not spelt like that.
std::string with_colons(std::string_view cell, TimeSpelling spelling);

/// By its size, for the years from 1990 to 2050.
std::optional<TimeCode> time_code_of(std::string_view cell);

struct StampColumns {
  std::size_t date = 0;
  std::optional<TimeCode> code;
  /// Where the time of day has a column of its own.
  std::optional<std::size_t> time;
  /// The cell runs on to the interval's end, as in "00:00 - 00:15".
  bool is_range = false;
  TimeSpelling spelling = TimeSpelling::kColons;
  /// 00:00 has the date of the day that it ends.
  bool midnight_ends_day = false;
};

/// The part of "00:00 - 00:15" before the dash that follows its first time. Empty if there is none.
std::string_view start_of_range(std::string_view cell);

/// A row's time, in minutes from 1970 on the clock that it is written in.
struct RowTime {
  std::int64_t minute = 0;
  std::optional<int> offset;
  /// It is written as only ends are: 24:00, or a second before the full minute.
  bool looks_like_end = false;
  /// The date as it is written, in days from 1970. A time of 24:00 or later lies past it.
  std::int64_t day = 0;
  bool has_time = true;
};

class StampParser {
 public:
  StampParser(StampColumns columns, TimestampReader reader)
      : columns_(columns),
        reader_(reader),
        is_one_plain_cell_(!columns.time && !columns.is_range && columns.spelling == TimeSpelling::kColons) {
    reader_.allow_25_hours();
  }

  /// Null if it cannot be read. Valid until the next call.
  const RowTime* read(Cells cells);
  /// Why the last call failed.
  [[nodiscard]] std::string complaint() const;

 private:
  const RowTime* read_any(Cells cells, std::string_view text);
  [[nodiscard]] std::optional<Timestamp> parse() const;
  /// Most stamps differ from the one before only in their hour and minute. If this one does, it is taken.
  bool moves_clock_only(std::string_view text);

  StampColumns columns_;
  TimestampReader reader_;
  bool is_one_plain_cell_;
  std::string joined_;
  std::string text_;
  std::optional<RowTime> time_;
  /// The last text is ISO 8601, on a whole minute.
  bool is_plain_ = false;
};

}  // namespace slpforge
