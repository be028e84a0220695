#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "derive/cell_result.hpp"

namespace slpforge {

/// So many cells of a calendar share their passes over the readings, at most.
inline constexpr std::size_t kCellsToAPass = 6;

/// The grid's cells in order. Empty where a cell has not been computed.
using GridResults = std::vector<std::optional<CellResult>>;

/// Gives every rank each result that any of them has.
void share_results(GridResults& results, Communicator& ranks);

/// Deals the cells at `indices` into `hands` of about equal cost. Each hand is in the grid's order.
std::vector<std::vector<std::size_t>> deal_cells(const std::vector<Cell>& cells,
                                                 std::vector<std::size_t> indices, int hands);

/// A cell's cost, in passes of one cluster over the readings. Only its ratios matter.
double cell_cost(const Cell& cell);

/// The grid's row for a fitted cell, without its scores.
CellResult describe(const Cell& cell, const FittedCell& fitted);

/// Fits the cells at `indices`, scores them, and hands each to `finished`.
void run_cells(Training& fitting, const Attributes& attributes, const Scorer& held_out, const Scorer& test,
               const std::vector<std::size_t>& indices,
               const std::function<void(std::size_t, CellResult, FittedCell)>& finished);

}  // namespace slpforge
