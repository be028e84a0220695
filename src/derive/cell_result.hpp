#pragma once

#include <optional>
#include <string>

#include "derive/cell.hpp"
#include "scoring/errors.hpp"

namespace slpforge {

/// A row of the grid: how a cell's model did, fitted without the held-out weeks.
struct CellResult {
  Cell cell;  ///< With its fuzzifier chosen.
  /// There can be fewer than the cell asks for or, from the plain vote, more profiles.
  int day_types = 0;
  int profiles = 0;
  Diagnostics diagnostics;
  std::optional<Score> held_out;
  std::optional<Score> test;
  /// Where the profiles have functions of Keitsch et al., the held-out score without them.
  std::optional<Score> held_out_without_curves;
};

/// Bytes for a checkpoint or another rank. They keep every bit.
std::string encode(const CellResult& result);
/// Empty if the bytes are not whole.
std::optional<CellResult> decode_cell_result(std::string_view bytes);

}  // namespace slpforge
