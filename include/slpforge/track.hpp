// slpforge track: clusters of customers from day to day, and new behaviour as it appears.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/date.hpp"
#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

/// What a customer's loads are divided by.
enum class PeakSource {
  kRunning,  ///< Its largest reading so far. No day then depends on a later one.
  kPeriod,   ///< Its largest reading in the call that first sees it, as in the paper.
  kFile,     ///< A CSV of customer,peak_kwh.
};

struct TrackSettings {
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The folder to write. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// The first date to read. Default: the stores' first.
  std::optional<Date> from = {};
  /// The last date to read. Default: the stores' last.
  std::optional<Date> to = {};
  /// Continue from this file if it exists, and replace it. Default: start anew, and write state.h5 in the
  /// folder.
  std::filesystem::path state = {};
  /// At the start. Default: auto.
  std::optional<AutoOr<int>> clusters = {};
  /// What loads are divided by. Default: the state's, or at first the running peak.
  std::optional<WordOrFile<PeakSource>> peaks = {};
  /// The largest shift, in slots. Default: the state's, or at first an hour.
  std::optional<int> band = {};
  /// What a day's distances still count on the next, from 0 to 1. Default: the state's, or at first 0.85.
  std::optional<double> smoothing = {};
  /// Open clusters by the paper's rule, at this cost. Default: the state's, or at first auto.
  std::optional<AutoOr<double>> facility_cost = {};
  /// Merge profiles that are nearer than this. Default: the state's, or at first auto.
  std::optional<AutoOr<double>> merge_distance = {};
  /// That it takes to open and keep a cluster. Default: the state's, or at first 5.
  std::optional<int> min_customers = {};
  /// No more are opened. Default: the state's, or at first 100.
  std::optional<int> max_clusters = {};
  /// Of all random choices. Default: the state's, or at first 1.
  std::optional<std::uint64_t> seed = {};
  /// The decimal mark, where a file leaves it open. Default: the file must show it.
  DecimalMark decimal = DecimalMark::kAuto;
  /// "standard", "le-ray" for the paper's rules, or "eager". It sets the defaults above. Default: the
  /// state's, or at first standard.
  std::string recipe = {};
  /// The days in a row on which a new behaviour must prove itself. Default: the state's, or at first 3.
  std::optional<int> trial_days = {};
};

struct TrackResult : Result {
  /// That were tracked.
  int new_days = 0;
  /// That the state had as they are.
  int repeated_days = 0;
  /// That were passed over, as the state has gone past them.
  int late_days = 0;
};

/// The method is that of Le Ray and Pinson.
TrackResult run_track(const TrackSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
