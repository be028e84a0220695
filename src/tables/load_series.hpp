// One series of load from a table: a market's profile for a year, or a grid's measured load.
#pragma once

#include <chrono>
#include <map>
#include <string>

#include "tables/series_table.hpp"

namespace slpforge {

struct LoadSeries {
  std::string column;
  /// How its columns were taken, in words.
  std::string reading;
  std::chrono::seconds step{};
  /// By each interval's start.
  std::map<Instant, double> kwh;

  /// NaN unless the series covers all of that time. A longer interval is shared out evenly.
  [[nodiscard]] double between(Instant start, std::chrono::seconds length) const;
};

struct SeriesReading {
  /// That of stamps without an offset.
  std::string timezone;
  /// Empty if the table has one column of values alone. Messages call it `column_field`.
  std::string column;
  std::string column_field;
  /// Measured days have 23 or 25 hours when the clocks change, so a file with 24 is on standard time. A
  /// published profile may just ignore the change.
  bool is_measured = false;
  TableStyle style;
  /// The values are no energy, and stay as they are whatever unit the header names.
  bool keeps_values = false;
};

LoadSeries read_load_series(CsvReader&& reader, const SeriesReading& reading);

}  // namespace slpforge
