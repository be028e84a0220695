#include "sample/estimate.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/csv_writer.hpp"
#include "base/parallel.hpp"
#include "calendar/time_zone.hpp"
#include "engine/row_sets.hpp"
#include "sample/disjoint_sets.hpp"

namespace slpforge {
namespace {

/// Of readings y and annual consumptions x.
enum Moment { kCount, kY, kX, kYY, kXY, kXX, kYYY, kYYX, kYXX, kXXX, kMoments };

/// The back end's sums of x^a y^b. Each also gives the sum of x^a.
struct MomentSum {
  int of_annual;
  int of_reading;
  Moment with_readings;
  Moment without;
};
/// kMoments stands for a sum that is not needed.
constexpr std::array<MomentSum, 7> kMomentSums = {{{0, 1, kY, kCount},
                                                   {1, 1, kXY, kX},
                                                   {2, 1, kYXX, kXX},
                                                   {3, 1, kMoments, kXXX},
                                                   {0, 2, kYY, kMoments},
                                                   {1, 2, kYYX, kMoments},
                                                   {0, 3, kYYY, kMoments}}};

/// The moments of one pass take about this many values at most.
constexpr std::size_t kValuesToAPass = std::size_t{1} << 22U;

std::vector<std::vector<int>> members_of(std::span<const EstimatedClass> classes) {
  std::vector<std::vector<int>> members;
  for (const EstimatedClass& one : classes) members.push_back(one.members);
  return members;
}

class RatioEstimator {
 public:
  RatioEstimator(const Panel& panel, const Sample& sample, std::span<const EstimatedClass> classes)
      : panel_(panel),
        sample_(sample),
        classes_(classes.size()),
        strata_(sample.weights.stratum_sizes.size()),
        sampled_(strata_, 0.0),
        rounds_(members_of(classes), panel.layout().customers.size()),
        scaling_(Scaling::none(panel.layout())) {
    for (const int customer : classes.back().members) ++sampled_[sample.weights.stratum_of[customer]];
    const std::span<const float> annual = sample.population.training_kwh.values();
    largest_annual_ = *std::max_element(annual.begin(), annual.end());
    for (std::size_t power = 0; power < powers_.size(); ++power) {
      powers_[power] = sample.population.training_kwh;
      for (float& x : powers_[power].values())
        x = x > 0.0F ? static_cast<float>(std::pow(x / largest_annual_, power)) : 0.0F;
    }
    for (std::size_t meters = 0; meters <= std::min<std::size_t>(classes.back().members.size(), 1000);
         ++meters)
      factors_.push_back(interval_factor(0.9, static_cast<double>(meters)));
  }

  [[nodiscard]] std::size_t values_of_a_slot() const { return classes_ * strata_ * kMoments; }

  void append(std::span<const int> layers, Matrix<LoadEstimate>& estimates) const {
    const auto slots = static_cast<std::size_t>(panel_.slots());
    Matrix<double> moments(layers.size() * slots, values_of_a_slot(), 0.0);
    const RowSets rows(panel_, scaling_, {{layers.begin(), layers.end()}});
    for (std::size_t round = 0; round < rounds_.sets.size(); ++round) {
      if (!rounds_.sets[round].empty()) sum_round(rows, round, moments);
    }
    std::vector<LoadEstimate> row(classes_);
    for (std::size_t interval = 0; interval < moments.rows(); ++interval) {
      for (std::size_t at = 0; at < classes_; ++at)
        row[at] = estimate(moments.row(interval), at, kProfileKwh / largest_annual_);
      estimates.append(row);
    }
  }

 private:
  /// A group is one of the round's classes in one stratum.
  void sum_round(const RowSets& rows, std::size_t round, Matrix<double>& moments) const {
    double largest = 0.0;
    for (const int layer : rows.layers()) largest = std::max(largest, panel_.peak_kwh(layer));
    const int customers = panel_.layout().customer_count();
    std::array<kernels::LoadQuery, kMomentSums.size()> queries;
    std::array<Matrix<std::int64_t>, kMomentSums.size()> sums;
    for (std::size_t at = 0; at < queries.size(); ++at) {
      queries[at] = {.groups = static_cast<int>(rounds_.sets[round].size() * strata_),
                     .power = kMomentSums[at].of_reading,
                     .scales = {kernels::load_scale(std::pow(largest, kMomentSums[at].of_reading), customers),
                                kernels::load_scale(1.0, customers)}};
      sums[at] = Matrix<std::int64_t>(rows.layers().size(), queries[at].day_size(rows.slots()), 0);
      queries[at].sums = sums[at].values();
    }
    rows.for_each_part([&](const RowPart& part) {
      std::vector<std::int32_t> group(part.places(), -1);
      part.for_each_customer(customers, [&](std::size_t place, int /*set*/, int customer) {
        if (const int label = rounds_.labels[round][customer]; label >= 0)
          group[place] = label * static_cast<int>(strata_) + sample_.weights.stratum_of[customer];
      });
      std::vector<std::vector<float>> weights;
      for (const CustomerYears& power : powers_)
        weights.push_back(power.table(part.first_block, part.block_count));
      for (std::size_t at = 0; at < queries.size(); ++at) {
        queries[at].group = group;
        queries[at].weight = weights[kMomentSums[at].of_annual];
      }
      part.rows->load_sums(queries);
    });
    for (std::size_t at = 0; at < queries.size(); ++at) {
      rows.ranks().all_reduce(sums[at].values(), Reduce::kSum);
      take_moment(sums[at], 0, queries[at].scales.values, kMomentSums[at].with_readings, round, moments);
      take_moment(sums[at], 1, queries[at].scales.weights, kMomentSums[at].without, round, moments);
    }
  }

  /// `side` is 0 for a query's readings, and 1 for its expectations.
  void take_moment(const Matrix<std::int64_t>& sums, std::size_t side, double scale, Moment moment,
                   std::size_t round, Matrix<double>& moments) const {
    if (moment == kMoments) return;
    const auto slots = static_cast<std::size_t>(panel_.slots());
    const std::vector<std::size_t>& classes = rounds_.sets[round];
    for_each_in_parallel(sums.rows(), [&](std::size_t day) {
      for (std::size_t group = 0; group < classes.size() * strata_; ++group) {
        const std::size_t cell = classes[group / strata_] * strata_ + group % strata_;
        for (std::size_t slot = 0; slot < slots; ++slot) {
          moments(day * slots + slot, cell * kMoments + moment) =
              static_cast<double>(sums(day, (2 * group + side) * slots + slot)) / scale;
        }
      }
    });
  }

  [[nodiscard]] LoadEstimate estimate(std::span<const double> sums, std::size_t of_class, double unit) const {
    const auto sum = [&](std::size_t at, std::size_t stratum, Moment moment) {
      return sums[(at * strata_ + stratum) * kMoments + moment];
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
  DisjointSets rounds_;
  Scaling scaling_;
  /// Of the annual consumption as a share of the largest, from the power 0 on.
  std::array<CustomerYears, 4> powers_;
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
