#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include <vector>

#include "ingest/detect/time_columns.hpp"
#include "ingest/intake.hpp"

namespace slpforge {

struct ValueColumn {
  std::size_t column = 0;
  /// Empty where a column has the customers.
  std::string customer;
  /// Its place in MeterColumns::channels.
  std::size_t channel = 0;
  std::optional<std::size_t> quality = {};
  /// Where each slot of the day has a column.
  int slot = 0;
  /// If its cells name their units, the one that they are converted to.
  std::optional<Unit> cell_unit = {};
};

/// One of MeterColumns::channels, with a row's cells for channel and unit.
struct ValueSource {
  std::size_t channel = 0;
  std::string row_channel;
  std::string row_unit;

  auto operator<=>(const ValueSource&) const = default;
};

/// What the columns of a meter table mean.
struct MeterColumns {
  TableLayout layout = TableLayout::kWide;
  TimeColumns time;
  TimestampReader stamps{DateOrder::kAuto};
  std::optional<std::size_t> customer;
  /// Together they name a row's channel.
  std::vector<std::size_t> channel;
  std::optional<std::size_t> unit;
  /// Only if the values are to be multiplied by it.
  std::optional<std::size_t> factor;
  /// It marks a row's value as a substitute, or holds one in its place.
  std::optional<std::size_t> substitute;
  bool substitute_holds_values = false;
  std::vector<ValueColumn> values;
  /// What the names of the value columns say.
  std::vector<Channel> channels;
  /// What the sources of the first rows were found to be.
  std::map<ValueSource, Channel> settled;
  /// Which end of its interval a stamp marks, as a register beside the energy shows.
  std::optional<Stamp> stamp_by_register;
  /// Those without a name, which must stay empty.
  std::vector<std::size_t> unnamed;
  std::vector<ColumnRole> roles;
};

/// Lays a row's channel and unit over what a column's header says.
Channel in_row(Channel channel, std::string_view row_channel, std::string_view row_unit);

inline void append_word(std::string& text, std::string_view word) {
  if (!text.empty() && !word.empty()) text += ' ';
  text += word;
}

/// Works out the columns from the header and the first rows under it. `whole` must be at the start of the
/// table's file.
MeterColumns find_meter_columns(TableHead& head, Intake& intake, CsvReader& whole);

}  // namespace slpforge
