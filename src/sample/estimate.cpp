#include "sample/estimate.hpp"

#include <algorithm>
#include <array>

#include "base/csv_writer.hpp"
#include "base/parallel.hpp"
#include "calendar/time_zone.hpp"
#include "kernels/fixed_point.hpp"

namespace slpforge {
namespace {

/// Of readings y and annual consumptions x.
enum Moment { kCount, kY, kX, kYY, kXY, kXX, kYYY, kYYX, kYXX, kXXX, kMoments };

/// The sums of one pass take about this many values at most.
constexpr std::size_t kValuesToAPass = std::size_t{1} << 23U;

class RatioEstimator {
 public:
  RatioEstimator(const Panel& panel, const Sample& sample, std::span<const EstimatedClass> classes)
      : panel_(panel),
        sample_(sample),
        classes_(classes.size()),
        strata_(sample.weights.stratum_sizes.size()),
        sampled_(strata_, 0.0),
        cells_of_(panel.end_customer() - panel.first_customer()),
        scale_(kernels::fixed_scale(std::max(2048.0, 1.0 * panel.layout().customer_count()))) {
    for (std::size_t at = 0; at < classes_; ++at) {
      for (const int customer : classes[at].members) {
        if (customer < panel.first_customer() || customer >= panel.end_customer()) continue;
        cells_of_[customer - panel.first_customer()].push_back(at * strata_ +
                                                               sample.weights.stratum_of[customer]);
      }
    }
    for (const int customer : classes.back().members) ++sampled_[sample.weights.stratum_of[customer]];
    const std::span<const float> annual = sample.population.training_kwh.values();
    largest_annual_ = *std::max_element(annual.begin(), annual.end());
    for (std::size_t meters = 0; meters <= std::min<std::size_t>(classes.back().members.size(), 1000);
         ++meters)
      factors_.push_back(interval_factor(0.9, static_cast<double>(meters)));
  }

  [[nodiscard]] std::size_t values_of_a_slot() const { return classes_ * strata_ * kMoments; }

  void append(std::span<const int> layers, Matrix<LoadEstimate>& estimates) const {
    const auto slots = static_cast<std::size_t>(panel_.slots());
    Matrix<std::int64_t> sums(layers.size() * slots, values_of_a_slot(), 0);
    panel_.for_each_chunk([&](const Chunk& chunk) {
      for_each_in_parallel(layers.size(), [&](std::size_t at) {
        for (int block = chunk.first_block; block < chunk.end_block(); ++block)
          add_tile(chunk.tile(block, layers[at]), block, layers[at], sums.row(at * slots).data());
      });
    });
    panel_.engine().ranks.all_reduce(sums.values(), Reduce::kSum);
    std::vector<LoadEstimate> row(classes_);
    for (std::size_t interval = 0; interval < sums.rows(); ++interval) {
      for (std::size_t at = 0; at < classes_; ++at)
        row[at] = estimate(sums.row(interval), at,
                           kProfileKwh * largest_reading(layers[interval / slots]) / largest_annual_);
      estimates.append(row);
    }
  }

 private:
  [[nodiscard]] double largest_reading(int layer) const { return std::max(panel_.peak_kwh(layer), 1e-30); }

  /// Both are taken as shares of their largest, so that no term exceeds 1.
  void add_tile(const float* tile, int block, int layer, std::int64_t* sums) const {
    const CustomerYears& annual = sample_.population.training_kwh;
    const int year = annual.row_of(panel_.layout().date_of(layer));
    for (int lane = 0; lane < std::min(kLanes, panel_.end_customer() - block * kLanes); ++lane) {
      const int customer = block * kLanes + lane;
      const double x = annual(year, customer) / largest_annual_;
      for (int slot = 0; slot < panel_.slots() && x > 0.0; ++slot) {
        const double y = tile[slot * kLanes + lane] / largest_reading(layer);
        if (std::isnan(y)) continue;
        const std::array terms = {1.0, y, x, y * y, x * y, x * x, y * y * y, y * y * x, y * x * x, x * x * x};
        for (const std::size_t cell : cells_of_[customer - panel_.first_customer()]) {
          std::int64_t* own = sums + slot * values_of_a_slot() + cell * kMoments;
          for (std::size_t moment = 0; moment < kMoments; ++moment)
            own[moment] += static_cast<std::int64_t>(terms[moment] * scale_);
        }
      }
    }
  }

  [[nodiscard]] LoadEstimate estimate(std::span<const std::int64_t> sums, std::size_t of_class,
                                      double unit) const {
    const auto sum = [&](std::size_t at, std::size_t stratum, Moment moment) {
      return static_cast<double>(sums[(at * strata_ + stratum) * kMoments + moment]) / scale_;
    };
    const auto present = [&](std::size_t stratum) { return sum(classes_ - 1, stratum, kCount); };
    // Those of a stratum that were read stand for those that were not.
    const auto raising = [&](std::size_t stratum) {
      return sampled_[stratum] / std::max(present(stratum), 1.0);
    };
    LoadEstimate result;
    double read = 0.0;
    double annual = 0.0;
    for (std::size_t stratum = 0; stratum < strata_; ++stratum) {
      result.meters += static_cast<int>(sum(of_class, stratum, kCount));
      read += raising(stratum) * sum(of_class, stratum, kY);
      annual += raising(stratum) * sum(of_class, stratum, kX);
    }
    if (annual <= 0.0) return result;
    const double b = read / annual;
    result.kwh = unit * b;
    if (result.meters < 2) return result;

    // Of the residuals e = y - b x, which are 0 outside the class.
    double variance = 0.0;
    double third = 0.0;
    int strata = 0;
    for (std::size_t stratum = 0; stratum < strata_; ++stratum) {
      const auto of = [&](Moment moment) { return sum(of_class, stratum, moment); };
      const double n = std::max(present(stratum), 1.0);
      const double unsampled =
          n < sample_.weights.stratum_sizes[stratum] ? 1.0 - n / sample_.weights.stratum_sizes[stratum] : 0.0;
      const double mean = n > 1.0 ? (of(kY) - b * of(kX)) / n : 0.0;
      const double squares = of(kYY) - 2.0 * b * of(kXY) + b * b * of(kXX);
      const double cubes = of(kYYY) - 3.0 * b * of(kYYX) + 3.0 * b * b * of(kYXX) - b * b * b * of(kXXX);
      variance += std::pow(raising(stratum), 2) * unsampled * std::max(squares - n * mean * mean, 0.0) * n /
                  std::max(n - 1.0, 1.0);
      strata += of(kCount) > 0.0 ? 1 : 0;
      third += std::pow(raising(stratum), 3) * std::pow(unsampled, 1.5) *
               (cubes - 3.0 * mean * squares + 2.0 * n * std::pow(mean, 3));
    }
    const double error = unit * std::sqrt(variance) / annual;
    const double factor = factors_[std::min<std::size_t>(result.meters + 1 - strata, factors_.size() - 1)];
    // Loads are skewed, so a sample that lacks the high ones is both too low and too sure. The long side is
    // widened by Johnson's term.
    const double skew = variance > 0.0 ? std::clamp(third / std::pow(variance, 1.5), -1.0, 1.0) *
                                             (2.0 * 1.645 * 1.645 + 1.0) / 6.0
                                       : 0.0;
    result.low = result.kwh - error * (factor + std::max(-skew, 0.0));
    result.high = result.kwh + error * (factor + std::max(skew, 0.0));
    return result;
  }

  const Panel& panel_;
  const Sample& sample_;
  std::size_t classes_;
  std::size_t strata_;
  std::vector<double> sampled_;
  /// For each of this rank's customers, its places among [class, stratum].
  std::vector<std::vector<std::size_t>> cells_of_;
  double scale_;
  double largest_annual_ = 0.0;
  /// By the degrees of freedom, plus 1.
  std::vector<double> factors_;
};

}  // namespace

Matrix<LoadEstimate> estimate_loads(const Panel& panel, const Sample& sample,
                                    std::span<const EstimatedClass> classes, std::span<const int> layers) {
  const RatioEstimator estimator(panel, sample, classes);
  const std::size_t step =
      std::max<std::size_t>(kValuesToAPass / (estimator.values_of_a_slot() * panel.slots()), 1);
  Matrix<LoadEstimate> estimates;
  for (std::size_t first = 0; first < layers.size(); first += step)
    estimator.append(layers.subspan(first, std::min(step, layers.size() - first)), estimates);
  return estimates;
}

std::int64_t write_estimates(const std::filesystem::path& path, const Layout& layout,
                             std::span<const EstimatedClass> classes, std::span<const int> layers,
                             const Matrix<LoadEstimate>& estimates) {
  const TimeZone zone(layout.clock.timezone);
  const auto known = [](double value) { return std::isnan(value) ? std::nullopt : std::optional(value); };
  CsvWriter file(path, {"timestamp", "profile", "kwh", "low", "high", "meters"});
  std::int64_t intervals = 0;
  for (const int layer : layers) {
    if (layer >= layout.days) continue;
    const Date date = layout.date_of(layer);
    for (const Interval& interval : zone.intervals(date, layout.clock.slots)) {
      const auto place =
          std::find(layers.begin(), layers.end(), layout.layer_of(date, interval.second_pass)) -
          layers.begin();
      const std::string stamp = zone.format(interval.start);
      for (std::size_t at = 0; at < classes.size(); ++at) {
        const LoadEstimate& one = estimates(place * layout.clock.slots + interval.slot, at);
        file.text(stamp)
            .text(classes[at].name)
            .number(known(one.kwh), 7)
            .number(known(one.low), 7)
            .number(known(one.high), 7)
            .integer(one.meters)
            .end_row();
      }
      ++intervals;
    }
  }
  file.finish();
  return intervals;
}

}  // namespace slpforge
