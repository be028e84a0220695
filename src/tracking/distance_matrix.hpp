#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "engine/engine.hpp"
#include "store/layout.hpp"
#include "tracking/warped_rows.hpp"

namespace slpforge {

struct MatrixOptions {
  WarpMetric metric = WarpMetric::kDtw;
  /// In slots. By default there is no limit.
  std::optional<int> band;
};

struct MatrixReport {
  std::int64_t rows = 0;
  /// Rows with too many gaps. Their distances are NaN.
  std::int64_t unusable_rows = 0;
  int band = 0;
  /// On this rank, without reading and writing.
  double kernel_seconds = 0.0;
};

/// Writes the distances between all customer-days, by date and then customer, to a new HDF5 file. Ranks share
/// the blocks of the matrix, and `path` is used on rank 0 only. Refuses a matrix that the disk has no room
/// for.
MatrixReport write_distance_matrix(const Source& source, const MatrixOptions& options, const Engine& engine,
                                   const std::filesystem::path& path);

}  // namespace slpforge
