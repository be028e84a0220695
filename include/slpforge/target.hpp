// slpforge target: candidates for demand response.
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

/// What a day of low consumption costs. An empty home looks steady once it is scaled.
enum class LowDays {
  kDropDay,
  kDropCustomer,  ///< As in the paper.
};

struct TargetSettings {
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
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
  /// The system's peak, such as "17:00-20:00". Default: "auto", the three busiest hours of a weekday.
  std::optional<std::string> peak_window = {};
  /// How a day is cut: "paper", "auto" (from the mean day), or such as "06:00-16:00,16:00-06:00". Default:
  /// "paper".
  std::optional<std::string> periods = {};
  /// The same for weekends. Default: as `periods`.
  std::optional<std::string> weekend_periods = {};
  /// The levels that a period can have. Default: 7.
  std::optional<int> symbols = {};
  /// Of days. Default: 120.
  std::optional<int> clusters = {};
  /// Of the clustering. Default: average.
  std::optional<Linkage> linkage = {};
  /// The linkages whose cophenetic correlation is given. Default: all four.
  std::vector<Linkage> compare = {};
  /// The numbers of clusters to give Davies-Bouldin and MIA for. Default: twelve from 2 to 300.
  std::vector<int> index_range = {};
  /// A day with less is left out. Default: 3.
  std::optional<double> min_daily_kwh = {};
  /// What such a day costs. Default: the day.
  std::optional<LowDays> drop_low = {};
  /// That a customer needs to be a candidate. Default: 20.
  std::optional<int> min_days = {};
  /// With more distinct days, k-means reduces them first. Default: 20,000.
  std::optional<int> max_words = {};
  /// Of all random choices. Default: 1.
  std::uint64_t seed = 1;
  /// The order of day and month, where a file leaves it open. Default: the file must show it.
  DateOrder date_order = DateOrder::kAuto;
};

struct TargetResult : Result {
  /// What was found, a sentence or two each.
  std::vector<std::string> findings;
};

/// Ranks customers by how steady their days are, as Rajabi et al. do.
TargetResult run_target(const TargetSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
