#include "customers/peaks.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "calendar/time_zone.hpp"
#include "cluster/reduction.hpp"

namespace slpforge {
namespace {

/// A model of six parameters needs more than a handful.
constexpr std::int64_t kLeastReadings = 24;
constexpr int kReducedPoints = 4096;

/// One customer's readings in a chunk.
class OwnReadings {
 public:
  OwnReadings(const Layout& layout, const Chunk& chunk, int customer) {
    kwh_.reserve(static_cast<std::size_t>(chunk.layers) * layout.clock.slots);
    for (int layer = 0; layer < chunk.layers; ++layer) {
      const int first = weekday_of(layout.date_of(layer)) >= 5 ? layout.clock.slots : 0;
      const float* tile = chunk.tile(customer / kLanes, layer) + customer % kLanes;
      for (int slot = 0; slot < layout.clock.slots; ++slot) {
        const float kwh = tile[slot * kLanes];
        if (std::isnan(kwh)) continue;
        feeds_in_ |= kwh < 0.0F;
        kwh_.push_back(kwh > 0.0F ? kwh : 0.0F);
        places_.push_back(static_cast<std::int16_t>(first + slot));
      }
    }
  }

  [[nodiscard]] const std::vector<float>& kwh() const { return kwh_; }
  [[nodiscard]] bool feeds_in() const { return feeds_in_; }

  /// The sums of `amount(kwh)`. A slot that straddles two periods is shared between them.
  template <class Amount>
  [[nodiscard]] ByPeriod by_period(const Matrix<float>& weights, Amount amount) const {
    const std::size_t slots = weights.columns();
    std::vector<double> sums(2 * slots, 0.0);
    for (std::size_t reading = 0; reading < kwh_.size(); ++reading)
      sums[places_[reading]] += amount(kwh_[reading]);
    ByPeriod result{};
    for (std::size_t place = 0; place < sums.size(); ++place) {
      for (std::size_t period = 0; period < kDailyPeakPeriods; ++period)
        result[period] += weights(period, place % slots) * sums[place];
      result[kDailyPeakPeriods + place / slots] += sums[place];
    }
    return result;
  }

 private:
  std::vector<float> kwh_;
  std::vector<std::int16_t> places_;  ///< The slot, plus a day's slots at weekends.
  bool feeds_in_ = false;
};

PeakExclusion exclusion_of(const PeakCustomer& customer, bool feeds_in, double intervals,
                           const PeakOptions& options) {
  if (customer.readings < kLeastReadings) return PeakExclusion::kTooFewReadings;
  if (customer.annual_kwh <= 0.0) return PeakExclusion::kNoConsumption;
  if (static_cast<double>(customer.readings) < options.min_coverage * intervals)
    return PeakExclusion::kCoverage;
  if (feeds_in && options.exclude_feed_in) return PeakExclusion::kFeedsIn;
  if (customer.annual_kwh < options.min_annual_kwh) return PeakExclusion::kTooSmall;
  return customer.annual_kwh > options.max_annual_kwh.value_or(customer.annual_kwh) ? PeakExclusion::kTooLarge
                                                                                    : PeakExclusion::kNone;
}

PeakCustomer describe_customer(const OwnReadings& own, const Matrix<float>& weights, double intervals,
                               const PeakOptions& options) {
  PeakCustomer customer{.readings = std::ssize(own.kwh())};
  customer.annual_kwh = std::accumulate(own.kwh().begin(), own.kwh().end(), 0.0) /
                        std::max(static_cast<double>(customer.readings), 1.0) * 365.0 *
                        static_cast<double>(weights.columns());
  customer.exclusion = exclusion_of(customer, own.feeds_in(), intervals, options);
  if (customer.exclusion != PeakExclusion::kNone) return customer;

  const DurationCurve curve(own.kwh());
  const DurationModel& model = (customer.fits[1] = curve.fit_five()).model;
  if (options.all_models) customer.fits[2] = curve.fit_six(model);
  std::transform(kShownTimes.begin(), kShownTimes.end(), customer.curve.begin(),
                 [&](double time) { return static_cast<float>(curve.at(time)); });
  customer.largest_kwh = curve.peak_kwh();
  customer.threshold = std::clamp(model.at(model.sharpest_bend()), 0.0, 1.0);

  const ByPeriod readings = own.by_period(weights, [](float /*kwh*/) { return 1.0; });
  const ByPeriod peaks = own.by_period(weights, [&](float kwh) {
    return kwh > 0.0F && kwh >= customer.threshold * customer.largest_kwh ? 1.0 : 0.0;
  });
  customer.peaks = std::llround(peaks[kDailyPeakPeriods] + peaks.back());
  customer.consumption = Timing::of(own.by_period(weights, [](float kwh) { return kwh; }), readings);
  customer.peak_timing = Timing::of(peaks, readings);
  return customer;
}

/// The intervals of the days on which anybody has a reading.
double count_intervals(const Panel& panel) {
  const Layout& layout = panel.layout();
  const TimeZone zone(layout.clock.timezone);
  double count = 0.0;
  for (int day = 0; day < layout.days; ++day) {
    for (const Interval& interval : zone.intervals(layout.date_of(day), layout.clock.slots))
      count +=
          panel.peak_kwh(day) >= 0.0 && (!interval.second_pass || !layout.repeat_dates.empty()) ? 1.0 : 0.0;
  }
  return count;
}

/// Gives every rank what `describe(readings, customer)` makes of each customer.
template <class Result, class Describe>
std::vector<Result> describe_each(const Panel& panel, std::string_view stage, Describe describe) {
  const int between_safe_points = 48 * omp_get_max_threads();
  const Layout& layout = panel.layout();
  std::vector<Result> results(layout.customers.size());
  panel.for_each_chunk([&](const Chunk& chunk) {
    const int end = std::min(chunk.end_block() * kLanes, layout.customer_count());
    for (int first = chunk.first_block * kLanes; first < end; first += between_safe_points) {
      panel.engine().safe_point();
      panel.engine().progress.advance(stage, static_cast<double>(first - panel.first_customer()) /
                                                 (panel.end_customer() - panel.first_customer()));
      for_each_in_parallel(std::min(between_safe_points, end - first), [&](std::size_t offset) {
        const int customer = first + static_cast<int>(offset);
        results[customer] = describe(OwnReadings(layout, chunk, customer), customer);
      });
    }
  });
  panel.engine().ranks.gather(std::span(results));
  return results;
}

void fit_four_parameters(const Panel& panel, PeakAnalysis& result) {
  result.exponent = fit_line(result.values([](const PeakCustomer& one) { return one.annual_kwh; }),
                             result.values([](const PeakCustomer& one) { return one.fit().model.c; }));
  const std::vector<DurationFit> fits =
      describe_each<DurationFit>(panel, "Fitting four parameters", [&](const OwnReadings& own, int index) {
        const PeakCustomer& customer = result.customers[index];
        if (customer.exclusion != PeakExclusion::kNone) return DurationFit();
        return DurationCurve(own.kwh()).fit_four(
            customer.fit().model, result.exponent.intercept + result.exponent.slope * customer.annual_kwh);
      });
  for (const int customer : result.included) result.customers[customer].fits[0] = fits[customer];
}

void cluster_by_timing(PeakAnalysis& result, const PeakOptions& options, const Engine& engine) {
  Matrix<float> features;
  for (const int customer : result.included)
    features.append(
        clustering_features(result.customers[customer].consumption, result.customers[customer].peak_timing));
  const std::vector<double> ones(features.rows(), 1.0);
  const Reduction linked =
      std::ssize(ones) > options.most_linked
          ? reduce_points(features, ones, std::min(options.most_linked, kReducedPoints), options.seed)
          : Reduction::none(features, ones);
  result.dendrogram =
      link(euclidean_distances(linked.points), linked.weights, Linkage::kWard, [&] { engine.safe_point(); });
  result.clusters = std::min(options.clusters, result.dendrogram.points());
  result.point_labels = result.dendrogram.cut(result.clusters, linked.weights);
  result.labels = linked.expand(result.point_labels);
}

void fit_distributions(PeakAnalysis& result) {
  for (std::size_t period = 0; period < kPeakPeriods; ++period) {
    result.regressions[period] =
        fit_line(result.values([&](const PeakCustomer& one) { return one.consumption.shares[period]; }),
                 result.values([&](const PeakCustomer& one) { return one.peak_timing.shares[period]; }));
  }
  for (const PeakMeasure& measure : peak_measures()) {
    if (measure.ceiling == 0.0) continue;
    std::vector<double> shares;
    for (const int customer : result.included) {
      if (result.customers[customer].status() == FitStatus::kGood)
        shares.push_back(measure.of(result.customers[customer]) / measure.ceiling);
    }
    result.betas[measure.name] = fit_beta(shares);
  }
}

}  // namespace

void PeakOptions::check() const {
  if (clusters < 1) refuse("`clusters` is {}. Give 1 or more.", clusters);
  if (min_coverage < 0.0 || min_coverage > 1.0)
    refuse("`min_coverage` is {}. Give a share from 0 to 1.", min_coverage);
  if (max_annual_kwh && *max_annual_kwh < min_annual_kwh)
    refuse("`max_annual_kwh` is under `min_annual_kwh`. Change one.");
  if (most_linked < 2) refuse("`max_linked` is {}. Give 2 or more.", most_linked);
}

FitStatus PeakCustomer::status() const {
  if (curve.back() == 1.0F) return FitStatus::kFlat;
  if (fit().converged == 0) return FitStatus::kNotConverged;
  if (fit().r_squared < 0.5) return FitStatus::kPoor;
  return fit().model.sharpest_bend() > 0.0 ? FitStatus::kGood : FitStatus::kNoBend;
}

std::span<const PeakMeasure> peak_measures() {
  using Customer = const PeakCustomer&;
  static const std::vector<PeakMeasure> kMeasures = {
      {"tau_star", [](Customer one) { return one.fit().model.sharpest_bend(); }, 1.0},
      {"threshold_share", [](Customer one) { return one.threshold; }, 1.0},
      {"consumption_entropy_daily", [](Customer one) { return entropy_of(one.consumption.daily()); },
       std::log(5.0)},
      {"consumption_entropy_weekly", [](Customer one) { return entropy_of(one.consumption.weekly()); },
       std::log(2.0)},
      {"peak_entropy_daily", [](Customer one) { return entropy_of(one.peak_timing.daily()); }, std::log(5.0)},
      {"peak_entropy_weekly", [](Customer one) { return entropy_of(one.peak_timing.weekly()); },
       std::log(2.0)},
      {"wasserstein_daily",
       [](Customer one) { return wasserstein_distance(one.consumption.daily(), one.peak_timing.daily()); },
       0.0},
      {"wasserstein_weekly",
       [](Customer one) { return wasserstein_distance(one.consumption.weekly(), one.peak_timing.weekly()); },
       0.0}};
  return kMeasures;
}

PeakCluster PeakAnalysis::cluster(int label) const {
  PeakCluster mean{static_cast<int>(std::count(labels.begin(), labels.end(), label))};
  const auto add = [&](Timing& sum, const Timing& one) {
    for (std::size_t period = 0; period < kPeakPeriods; ++period) {
      sum.shares[period] += one.shares[period] / mean.customers;
      sum.rescaled[period] += one.rescaled[period] / mean.customers;
    }
  };
  for (std::size_t index = 0; index < included.size(); ++index) {
    if (labels[index] != label) continue;
    add(mean.consumption, customers[included[index]].consumption);
    add(mean.peak_timing, customers[included[index]].peak_timing);
  }
  return mean;
}

std::vector<double> PeakAnalysis::values(const std::function<double(const PeakCustomer&)>& of) const {
  std::vector<double> result;
  for (const int customer : included) result.push_back(of(customers[customer]));
  return result;
}

std::optional<PeakAnalysis> analyse_peaks(const Panel& panel, const PeakOptions& options) {
  const Layout& layout = panel.layout();
  options.check();
  layout.require_whole_minutes();
  const Matrix<float> weights = peak_period_weights(panel.slots());
  const double intervals = count_intervals(panel);
  PeakAnalysis result;
  const std::vector<std::uint8_t> spikes = find_spikes(panel);
  result.customers = describe_each<PeakCustomer>(
      panel, "Fitting duration curves", [&](const OwnReadings& own, int customer) {
        return spikes[customer] != 0 ? PeakCustomer{.exclusion = PeakExclusion::kSpike}
                                     : describe_customer(own, weights, intervals, options);
      });
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (result.customers[customer].exclusion == PeakExclusion::kNone) result.included.push_back(customer);
  }
  if (result.included.empty())
    refuse("No customer can be used; the first, {}, is left out as: {}. Check the readings and the filters.",
           quote(layout.customers[0]), name_of(result.customers[0].exclusion));
  if (options.all_models) fit_four_parameters(panel, result);
  if (panel.engine().ranks.rank() > 0) return std::nullopt;
  cluster_by_timing(result, options, panel.engine());
  fit_distributions(result);
  return result;
}

}  // namespace slpforge
