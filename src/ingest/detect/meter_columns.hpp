#pragma once

#include <optional>
#include <string>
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
  std::optional<std::size_t> quality;
  /// Where each slot of the day has a column.
  int slot = 0;
};

/// What the columns of a meter table mean.
struct MeterColumns {
  TableLayout layout = TableLayout::kWide;
  TimeColumns time;
  std::optional<std::size_t> customer;
  std::optional<std::size_t> channel;
  std::optional<std::size_t> unit;
  /// It marks a row's value as a substitute, or holds one in its place.
  std::optional<std::size_t> substitute;
  std::vector<ValueColumn> values;
  /// What the names of the value columns say. A row's channel and unit are laid over it.
  std::vector<Channel> channels;
  std::vector<std::size_t> unused;
  /// Those without a name, which must stay empty.
  std::vector<std::size_t> unnamed;
};

/// Works out the columns from the header and the first rows under it. `sole_customer` is the id for a table
/// that names none.
MeterColumns find_meter_columns(const TableHead& head, const ImportOptions& options,
                                const std::string& sole_customer);

}  // namespace slpforge
