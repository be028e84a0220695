#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ingest/import.hpp"

namespace slpforge {

/// What the columns of a meter table mean.
struct MeterColumns {
  struct Value {
    std::size_t column = 0;
    std::string customer;  ///< Empty in a long table.
  };

  std::size_t date = 0;
  std::optional<std::size_t> time;      ///< Where the time of day has a column of its own.
  std::optional<std::size_t> customer;  ///< Only a long table has one.
  std::vector<Value> values;
  /// What a value column's name says.
  std::optional<Unit> unit;
};

struct MeterHead {
  std::size_t header = 0;
  std::size_t first_dated = 0;  ///< The first row of readings.
};

/// Finds the header among a file's first rows, under any title and metadata lines.
MeterHead find_meter_head(const std::string& file, std::span<const CsvRow> rows);

/// Works out the columns from the header and the first rows under it.
MeterColumns find_meter_columns(const std::string& file, const CsvRow& header, std::span<const CsvRow> rows,
                                TableLayout layout);

}  // namespace slpforge
