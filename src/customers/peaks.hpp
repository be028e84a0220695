// Who causes peaks, and when (Claeys et al.).
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cluster/linkage.hpp"
#include "customers/duration_curve.hpp"
#include "customers/information.hpp"
#include "customers/peak_features.hpp"
#include "engine/panel.hpp"
#include "sample/spikes.hpp"

namespace slpforge {

/// Why a customer takes no part.
enum class PeakExclusion : std::int64_t {
  kNone,
  kTooFewReadings,
  kNoConsumption,
  kCoverage,
  kFeedsIn,
  kTooSmall,
  kTooLarge,
  kSpike
};

/// What to make of the five-parameter fit.
enum class FitStatus {
  kGood,
  kFlat,
  kNotConverged,
  kPoor,    ///< It explains under half of the variance.
  kNoBend,  ///< The threshold is the largest reading itself.
};

template <>
struct NamesOf<PeakExclusion> {
  static constexpr std::array kNames = {
      "",         "too few readings",       "no consumption",        "under --min-coverage",
      "feeds in", "under --min-annual-kwh", "over --max-annual-kwh", kSpikeReason};
};
template <>
struct NamesOf<FitStatus> {
  static constexpr std::array kNames = {"ok", "flat load", "not converged", "poor fit", "no bend"};
};

struct PeakOptions {
  int clusters = 10;
  /// Also fit the models of four and six parameters.
  bool all_models = true;

  // The paper's filters. By default they let all pass.
  /// The share of the store's intervals that a customer must have read.
  double min_coverage = 0.0;
  bool exclude_feed_in = false;
  double min_annual_kwh = 0.0;
  std::optional<double> max_annual_kwh;

  /// With more customers than this, Ward's linkage runs on k-means centres.
  int most_linked = 50'000;
  std::uint64_t seed = 1;

  /// Refuses values that make no sense.
  void check() const;
};

/// The times at which a customer's duration curve is kept for drawing.
inline constexpr std::array kShownTimes = {0.0, 0.001, 0.003, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15,
                                           0.2, 0.3,   0.4,   0.5,  0.6,  0.7,  0.8,  0.9, 1.0};

/// Ranks gather it, so it has no padding. Feed-in counts as no load.
struct PeakCustomer {
  PeakExclusion exclusion = PeakExclusion::kNone;
  std::int64_t readings = 0;
  std::int64_t peaks = 0;
  double annual_kwh = 0.0;  ///< Its mean reading, for 365 days.
  double largest_kwh = 0.0;
  /// Readings from this share of the largest up are peaks: the fitted curve at its sharpest bend.
  double threshold = 0.0;
  /// Of four, five and six parameters.
  std::array<DurationFit, 3> fits;
  std::array<float, kShownTimes.size()> curve{};
  Timing consumption;
  Timing peak_timing;

  [[nodiscard]] const DurationFit& fit() const { return fits[1]; }
  [[nodiscard]] FitStatus status() const;
};

/// The measures of 2.3 and 2.5.2, by their names in the results.
struct PeakMeasure {
  const char* name;
  double (*of)(const PeakCustomer&);
  /// Its greatest possible value, where a beta distribution is fitted to it, and otherwise 0.
  double ceiling;
};

std::span<const PeakMeasure> peak_measures();

/// The means of a cluster's customers.
struct PeakCluster {
  int customers = 0;
  Timing consumption;
  Timing peak_timing;
};

struct PeakAnalysis {
  std::vector<PeakCustomer> customers;  ///< All of the store's.
  std::vector<int> included;
  /// For each of those, from 0 for the largest cluster.
  std::vector<int> labels;
  int clusters = 0;
  /// Its points are the included customers or, if those were reduced, k-means centres.
  Dendrogram dendrogram;
  std::vector<int> point_labels;
  /// The four-parameter model's c, by annual consumption in kWh.
  LineFit exponent;
  /// The share of the peaks by that of the consumption.
  std::array<LineFit, kPeakPeriods> regressions;
  std::map<std::string, std::optional<BetaFit>> betas;

  [[nodiscard]] bool is_reduced() const { return dendrogram.points() < std::ssize(included); }
  [[nodiscard]] PeakCluster cluster(int label) const;
  /// A value of each included customer.
  [[nodiscard]] std::vector<double> values(const std::function<double(const PeakCustomer&)>& of) const;
};

/// Rank 0 gets the result. Refuses readings in which nobody is left.
std::optional<PeakAnalysis> analyse_peaks(const Panel& panel, const PeakOptions& options);

}  // namespace slpforge
