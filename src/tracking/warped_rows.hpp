#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "base/names.hpp"
#include "kernels/backend.hpp"
#include "slpforge/distances.hpp"

namespace slpforge {

template <>
struct NamesOf<WarpMetric> {
  static constexpr std::array kNames = {"dtw", "cort-dtw"};
};

/// A dissimilarity of days, on a back end.
struct Warp {
  kernels::Backend& backend;
  WarpMetric metric = WarpMetric::kCortDtw;
  /// The largest shift, in slots.
  int band = 0;
};

/// Rows without gaps, laid out for the kernels.
class WarpedRows {
 public:
  WarpedRows(const Warp& warp, std::span<const float> rows, int slots);
  WarpedRows(const Warp& warp, const Matrix<float>& rows)
      : WarpedRows(warp, rows.values(), static_cast<int>(rows.columns())) {}

  /// [curve][row]. Lines are padded to whole tiles.
  [[nodiscard]] Matrix<float> to(std::span<const float> curves) const;

 private:
  Warp warp_;
  int slots_;
  std::vector<float> tiles_;
};

/// A day counts if at most a quarter of it is missing.
inline bool can_bridge(std::size_t readings, std::size_t slots) { return 4 * readings >= 3 * slots; }

/// Fills a day's gaps by straight lines, and level at either end. False, with the day unchanged, if it does
/// not count.
bool bridge_gaps(std::span<float> row);

/// The line of `distances` that is least in a column, other than `except`. Ties go to the first.
int nearest_curve(const Matrix<float>& distances, std::size_t row, int except = -1);

double root_mean_square_gap(std::span<const float> a, std::span<const float> b);

}  // namespace slpforge
