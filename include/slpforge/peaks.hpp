// slpforge peaks: who causes peaks, and when.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/date.hpp"
#include "slpforge/runtime.hpp"

namespace slpforge {

struct PeaksSettings {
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
  /// Of customers. Default: 10.
  std::optional<int> clusters = {};
  /// Fit curves of four and six parameters too, beside five. Default: yes.
  std::optional<bool> all_models = {};
  /// Make the defaults of the next four 0.99, yes, 1,000 and 15,000. Default: no.
  bool paper_filters = false;
  /// The share of the intervals that a customer must have read. Default: 0.
  std::optional<double> min_coverage = {};
  /// Leave out customers with a negative reading. Default: no.
  std::optional<bool> exclude_feed_in = {};
  /// Leave out smaller customers. Default: 0.
  std::optional<double> min_annual_kwh = {};
  /// Leave out larger customers. Default: no limit.
  std::optional<double> max_annual_kwh = {};
  /// With more customers, k-means reduces them before Ward's linkage. Default: 50,000.
  std::optional<int> max_linked = {};
  /// Of all random choices. Default: 1.
  std::uint64_t seed = 1;
};

struct PeaksResult : Result {
  /// What was found, a sentence or two each.
  std::vector<std::string> findings;
};

/// Fits load-duration curves and clusters customers, as Claeys et al. do.
PeaksResult run_peaks(const PeaksSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
