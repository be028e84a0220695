#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "ingest/detect/table_head.hpp"
#include "ingest/intake.hpp"

namespace slpforge {

/// Where the text of a table is.
struct TableText {
  std::filesystem::path path;
  /// The line of the user's file that it starts on.
  std::int64_t first_line = 1;
  /// It has been cut out of that file, and ends where the table does.
  bool is_block = false;
};

/// Reads one table. Returns the line at which another starts, if one does.
std::optional<std::int64_t> read_one_table(Intake& intake, TableHead head, const TableText& text);

}  // namespace slpforge
