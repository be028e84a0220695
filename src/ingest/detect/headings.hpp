// The rows of a meter file that stand above its readings.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "tables/csv_reader.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {

/// What the lines above a table say of it.
struct Metadata {
  std::optional<Unit> unit;
  std::string customer;
  /// The words that say what is measured, if any, and what they mean.
  std::string channel;
  ChannelMeaning meaning;
};

/// A value may follow its key in the cell, beside it, or under it. What the rows do not say stays as it is.
void read_metadata(std::span<const CsvRow> rows, Metadata& metadata);

/// For a row without a timestamp: whether it is a header, or says whose readings follow or of what.
bool is_heading(Cells cells);

/// The longest word with at least this many digits. Empty if there is none.
std::string_view long_id_in(std::string_view name, int digits);

}  // namespace slpforge
