// slpforge distances: time warping between all customer-days.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "slpforge/date.hpp"
#include "slpforge/runtime.hpp"

namespace slpforge {

enum class WarpMetric {
  kDtw,      ///< Dynamic time warping.
  kCortDtw,  ///< DTW, weighted by the temporal correlation (Le Ray and Pinson, equation 8).
};

struct DistancesSettings {
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The HDF5 file to write. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// The first date to read. Default: the stores' first.
  std::optional<Date> from = {};
  /// The last date to read. Default: the stores' last.
  std::optional<Date> to = {};
  /// The distance. Default: DTW.
  std::optional<WarpMetric> metric = {};
  /// The largest shift, in slots. Default: no limit.
  std::optional<int> band = {};
};

struct DistancesResult : Result {
  /// The customer-days, and so the side of the matrix.
  std::int64_t rows = 0;
  /// Those with too many gaps. Their distances are NaN.
  std::int64_t unusable_rows = 0;
};

/// The matrix is written in blocks, so it may exceed the memory.
DistancesResult run_distances(const DistancesSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
