#include "derive/class_splits.hpp"

#include <algorithm>
#include <array>
#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <numeric>

#include "base/large_matrix.hpp"
#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "base/random.hpp"
#include "engine/exact_sums.hpp"
#include "kernels/transpose.hpp"

namespace slpforge {
namespace {

constexpr int kCustomerFolds = 5;
/// How often a node of meaningless attributes may pass the first test, and how many unlike splits a number
/// has.
constexpr double kFalseAlarms = 0.02;
constexpr double kSplitsToAnAttribute = 16.0;
/// Less of the customers' squared error than this is no reason for another profile.
constexpr double kLeastHeldOutGain = 1e-3;
/// A mean day's slot is at most about the number of slots in a year, and the weights sum to 1. So a term
/// stays under 2^51.
constexpr double kFeatureScale = 0x1p35;

/// The weighted sum of some customers' features, and last their weight.
using FeatureSum = std::vector<double>;

FeatureSum plus(FeatureSum sum, const FeatureSum& other, double times = 1.0) {
  add_scaled(sum, other, times);
  return sum;
}

/// By how much the mean of `fitted` lowers the squared error of `scored`, against zeros.
double worth(const FeatureSum& fitted, const FeatureSum& scored) {
  if (fitted.back() <= 0.0) return 0.0;
  const auto features = [](const FeatureSum& sum) { return std::span(sum).first(sum.size() - 1); };
  return (2.0 * dot(features(fitted), features(scored)) -
          scored.back() * dot(features(fitted), features(fitted)) / fitted.back()) /
         fitted.back();
}

struct BinSize {
  int customers = 0;
  double weight = 0.0;
  double largest = 0.0;
  /// The sum of the squared weights times the squared distances from the mean of the node.
  double scatter = 0.0;
  double squared_weight = 0.0;

  void add(const BinSize& other) {
    customers += other.customers;
    weight += other.weight;
    scatter += other.scatter;
    squared_weight += other.squared_weight;
    largest = std::max(largest, other.largest);
  }
};

/// What a split of these sizes would gain on average by the scatter within its sides, as in Welch's test.
double gain_by_chance(const std::array<BinSize, 2>& sides, double gain) {
  const double all = sides[0].weight + sides[1].weight;
  double sum = 0.0;
  for (const int side : {0, 1}) {
    const BinSize& own = sides[side];
    const double other_share = 1.0 - own.weight / all;
    const double within =
        std::max(own.scatter - own.squared_weight * gain * other_share / own.weight, 0.05 * own.scatter);
    sum += within * other_share / own.weight;
  }
  return sum;
}

/// One attribute, over the customers of a node.
struct Histogram {
  bool is_ordered = true;
  /// Empty once the attribute has failed.
  std::vector<BinSize> sizes;
  /// [fold][bin], and last for all folds.
  std::vector<std::vector<FeatureSum>> sums;
  /// How many times its gain by chance a split must have, as the best of many.
  double times_chance = 0.0;
};

struct SplitCandidate {
  ClassSplit split;
  double gain = 0.0;
  std::array<FeatureSum, 2> sides;
};

/// Texts go by how far they lie towards the one that differs most from all.
std::vector<int> order_bins(const Histogram& histogram, const std::vector<FeatureSum>& bins,
                            const FeatureSum& all) {
  std::vector<int> order(bins.size());
  std::iota(order.begin(), order.end(), 0);
  if (histogram.is_ordered) return order;
  std::erase_if(order, [&](int bin) { return bins[bin].back() <= 0.0; });
  const auto departure = [&](int bin) { return plus(bins[bin], all, -bins[bin].back() / all.back()); };
  FeatureSum direction(all.size(), 0.0);
  double most = 0.0;
  for (const int bin : order) {
    const FeatureSum own = departure(bin);
    if (const double size = dot(own, own) / bins[bin].back(); size > most) {
      most = size;
      direction = own;
    }
  }
  std::vector<double> places(bins.size(), 0.0);
  for (const int bin : order) places[bin] = dot(departure(bin), direction) / bins[bin].back();
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return places[a] < places[b]; });
  return order;
}

/// The best over all attributes, without one fold or, for kCustomerFolds, with all.
std::optional<SplitCandidate> best_without(const std::vector<Histogram>& histograms, int fold,
                                           int least_customers) {
  std::optional<SplitCandidate> best;
  for (const Histogram& histogram : histograms) {
    if (histogram.sizes.empty()) continue;
    const double times_chance =
        histogram.times_chance * (fold < kCustomerFolds ? 1.0 - 1.0 / kCustomerFolds : 1.0);
    std::vector<FeatureSum> bins = histogram.sums.back();
    FeatureSum all(bins[0].size(), 0.0);
    for (std::size_t bin = 0; bin < bins.size(); ++bin) {
      if (fold < kCustomerFolds) add_scaled(bins[bin], histogram.sums[fold][bin], -1.0);
      add_scaled(all, bins[bin], 1.0);
    }
    if (all.back() <= 0.0) continue;
    const std::vector<int> order = order_bins(histogram, bins, all);
    std::vector<int> sides(bins.size(), -1);
    for (const int bin : order) sides[bin] = 1;
    FeatureSum low(all.size(), 0.0);
    for (const int bin : order) {
      sides[bin] = 0;
      add_scaled(low, bins[bin], 1.0);
      std::array<BinSize, 2> sizes;
      for (const int one : order) sizes[sides[one]].add(histogram.sizes[one]);
      const auto can_be_published = [&](const BinSize& size) {
        return size.customers >= least_customers &&
               (least_customers < 5 || size.largest <= kLargestShare * size.weight);
      };
      if (!std::all_of(sizes.begin(), sizes.end(), can_be_published)) continue;
      const FeatureSum high = plus(all, low, -1.0);
      const double gain = worth(low, low) + worth(high, high) - worth(all, all);
      if (gain <= std::max(best ? best->gain : 0.0, times_chance * gain_by_chance(sizes, gain))) continue;
      const ClassSplit split{static_cast<std::size_t>(&histogram - histograms.data()), sides};
      best = SplitCandidate{split, gain, {low, high}};
    }
  }
  return best;
}

double gain_in_fold(const SplitCandidate& candidate, const Histogram& histogram, int fold) {
  const FeatureSum parent = plus(candidate.sides[0], candidate.sides[1]);
  double gain = 0.0;
  for (std::size_t bin = 0; bin < histogram.sizes.size(); ++bin) {
    const int side = candidate.split.side_of_bin[bin];
    if (side >= 0)
      gain +=
          worth(candidate.sides[side], histogram.sums[fold][bin]) - worth(parent, histogram.sums[fold][bin]);
  }
  return gain;
}

/// a a, a b and b b, with both taken from `means`.
std::array<double, 3> products_about(std::span<const float> a, std::span<const float> b,
                                     std::span<const float> means) {
  // The partial sums have a fixed order, so that the result does not depend on the arrays' alignment.
  constexpr std::size_t kWays = 8;
  std::array<std::array<float, kWays>, 3> sums{};
  const auto add = [&](std::size_t at, std::size_t way) {
    const float x = a[at] - means[at];
    const float y = b[at] - means[at];
    sums[0][way] += x * x;
    sums[1][way] += x * y;
    sums[2][way] += y * y;
  };
  std::size_t at = 0;
  for (; at + kWays <= a.size(); at += kWays) {
#pragma omp simd
    for (std::size_t way = 0; way < kWays; ++way) add(at + way, way);
  }
  for (; at < a.size(); ++at) add(at, 0);
  const auto total = [&](std::size_t which) {
    return std::accumulate(sums[which].begin(), sums[which].end(), 0.0);
  };
  return {total(0), total(1), total(2)};
}

/// Each day type's share of the customers' weight.
std::vector<double> type_shares(const CustomerCurves& customers, Communicator& ranks) {
  ExactSums sums(customers.sets);
  for (std::size_t tile = 0; tile < customers.places() / kLanes; ++tile) {
    const std::span<const float> weights = std::span(customers.weights).subspan(tile * kLanes, kLanes);
    sums.add(tile % customers.sets, std::accumulate(weights.begin(), weights.end(), 0.0));
  }
  sums.all_reduce(ranks);
  std::vector<double> shares(customers.sets);
  for (std::size_t set = 0; set < shares.size(); ++set) shares[set] = sums[set];
  const double all = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= all;
  return shares;
}

}  // namespace

int least_to_publish(int min_customers, std::span<const double> annual_kwh) {
  const auto meters =
      std::count_if(annual_kwh.begin(), annual_kwh.end(), [](double kwh) { return kwh > 0.0; });
  return std::max(min_customers, std::min(15, static_cast<int>(meters) / 60));
}

SplitFinder::SplitFinder(const CustomerCurves& customers, std::vector<double> annual_kwh,
                         const std::vector<BinnedAttribute>& attributes, int least_customers,
                         std::uint64_t seed, const Engine& engine)
    : attributes_(attributes),
      engine_(engine),
      least_customers_(least_customers),
      first_customer_(customers.first_customer),
      weights_(std::move(annual_kwh)),
      folds_(weights_.size()) {
  const double all = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  for (double& weight : weights_) weight /= all;
  for (std::size_t customer = 0; customer < folds_.size(); ++customer)
    folds_[customer] = static_cast<int>(customer % kCustomerFolds);
  Random(seed, Purpose::kFolds).shuffle(std::span(folds_));

  const std::vector<double> shares = type_shares(customers, engine.ranks);
  const int hours = std::min(customers.slots, 24);
  features_ = large_matrix<float>(customers.count, static_cast<std::size_t>(customers.sets) * hours);
  std::vector<double> of_blocks(customers.blocks(), 0.0);
  for_each_in_parallel(of_blocks.size(), [&](std::size_t block) {
    const auto first = static_cast<int>(block) * kLanes;
    Matrix<float> tiles(features_.columns(), kLanes, 0.0F);
    std::array<float, kLanes> squares{};
    for (int set = 0; set < customers.sets; ++set) {
      const auto level = static_cast<float>(std::sqrt(shares[set]));
      const float factor = level * static_cast<float>(hours) / static_cast<float>(customers.slots);
      const float* curves = customers.tile(static_cast<int>(block), set);
      for (int slot = 0; slot < customers.slots; ++slot, curves += kLanes) {
        float* hour = &tiles(set * hours + slot * hours / customers.slots, 0);
        for (int lane = 0; lane < kLanes; ++lane) hour[lane] += factor * curves[lane];
      }
      for (int hour = set * hours; hour < (set + 1) * hours; ++hour) {
        for (int lane = 0; lane < kLanes; ++lane)
          squares[lane] += (tiles(hour, lane) - level) * (tiles(hour, lane) - level);
      }
    }
    Matrix<float> rows(kLanes, tiles.rows());
    kernels::transpose(tiles.values().data(), tiles.rows(), kLanes, rows.values().data(), rows.columns());
    for (int lane = 0; lane < std::min(kLanes, customers.count - first); ++lane) {
      std::copy(rows.row(lane).begin(), rows.row(lane).end(), features_.row(first + lane).begin());
      of_blocks[block] += weights_[first_customer_ + first + lane] * squares[lane];
    }
  });
  ExactSums scatter(1);
  for (const double sum : of_blocks) scatter.add(0, sum);
  scatter.all_reduce(engine.ranks);
  scatter_ = scatter[0];
}

SplitFinder::Spread SplitFinder::spread_of(std::span<const int> members) const {
  const auto first = std::lower_bound(members.begin(), members.end(), first_customer_);
  const std::span<const int> own(
      first, std::lower_bound(first, members.end(), first_customer_ + static_cast<int>(features_.rows())));
  const Matrix<std::int64_t> sum = sum_features(members, 1, [](int /*customer*/) { return 0; });
  std::vector<double> distances(weights_.size(), 0.0);
  std::vector<float> means;
  for (const std::int64_t one : sum.row(0))
    means.push_back(
        static_cast<float>(static_cast<double>(one) / std::max(static_cast<double>(sum.row(0).back()), 1.0)));
  // The squared cosine between two customers' departures is about one over the dimensions. The two are of one
  // block, and so on one rank however many there are.
  std::vector<double> cosines(weights_.size(), 0.0);
#pragma omp parallel for
  for (std::size_t at = 0; at < own.size(); ++at) {
    const auto start = std::lower_bound(own.begin(), own.end(), own[at] / kLanes * kLanes) - own.begin();
    const int other = own[start + Random(0, Purpose::kFolds, {own[at]}).below(at - start)];
    const auto [squares, both, others] = products_about(features_.row(own[at] - first_customer_),
                                                        features_.row(other - first_customer_), means);
    distances[own[at]] = squares;
    if (other != own[at]) cosines[own[at]] = both * both / (squares * others + 1e-30) + 1e-9;
  }
  engine_.ranks.gather(std::span(distances));
  engine_.ranks.gather(std::span(cosines));
  const auto pairs = static_cast<double>(
      std::count_if(cosines.begin(), cosines.end(), [](double one) { return one > 0.0; }));
  return {std::move(distances),
          std::clamp(pairs / (std::accumulate(cosines.begin(), cosines.end(), 0.0) + 1e-9), 1.0, 50.0)};
}

Matrix<std::int64_t> SplitFinder::sum_features(std::span<const int> members, int rows,
                                               const std::function<int(int)>& row_of) const {
  const std::size_t width = features_.columns();
  const auto first = std::lower_bound(members.begin(), members.end(), first_customer_);
  const std::span<const int> own(
      first, std::lower_bound(first, members.end(), first_customer_ + static_cast<int>(features_.rows())));
  Matrix<std::int64_t> sums(rows, width + 1, 0);
#pragma omp parallel
  {
    Matrix<std::int64_t> of_thread(rows, width + 1, 0);
#pragma omp for nowait
    for (const int customer : own) {
      const int row = row_of(customer);
      if (row < 0) continue;
      const double weight = weights_[customer] * kFeatureScale;
      const float* features = &features_(customer - first_customer_, 0);
      std::int64_t* sum = &of_thread(row, 0);
#pragma omp simd
      for (std::size_t at = 0; at < width; ++at) sum[at] += kernels::nearest_integer(weight * features[at]);
      sum[width] += kernels::nearest_integer(weight);
    }
#pragma omp critical(slpforge_features)
    std::transform(of_thread.values().begin(), of_thread.values().end(), sums.values().begin(),
                   sums.values().begin(), std::plus<>());
  }
  engine_.ranks.all_reduce(sums.values(), Reduce::kSum);
  return sums;
}

std::optional<ClassSplit> SplitFinder::best(std::span<const int> members) const {
  engine_.safe_point();
  const std::size_t width = features_.columns() + 1;
  const Spread spread = spread_of(members);
  std::vector<Histogram> histograms(attributes_.size());
  std::vector<Matrix<std::int64_t>> sums(attributes_.size());
  for (std::size_t at = 0; at < attributes_.size(); ++at) {
    const BinnedAttribute& attribute = attributes_[at];
    histograms[at] = {attribute.values.empty(), std::vector<BinSize>(attribute.bins()), {}};
    sums[at] = sum_features(members, kCustomerFolds * attribute.bins(), [&](int customer) {
      return attribute.bin_of[customer] < 0
                 ? -1
                 : folds_[customer] * attribute.bins() + attribute.bin_of[customer];
    });
    for (const int customer : members) {
      const int bin = attribute.bin_of[customer];
      if (bin < 0) continue;
      histograms[at].sizes[bin].add({1, weights_[customer], weights_[customer],
                                     weights_[customer] * weights_[customer] * spread.distances[customer],
                                     weights_[customer] * weights_[customer]});
    }
  }
  for (std::size_t at = 0; at < sums.size(); ++at) {
    const std::size_t bins = histograms[at].sizes.size();
    const double splits =
        std::max(kSplitsToAnAttribute,
                 histograms[at].is_ordered ? 0.0 : std::exp2(std::min(static_cast<double>(bins), 20.0)));
    const double risk = kFalseAlarms / splits / static_cast<double>(attributes_.size());
    histograms[at].times_chance =
        quantile(complement(boost::math::chi_squared(spread.dimensions), risk)) / spread.dimensions;
    histograms[at].sums.assign(kCustomerFolds + 1, std::vector(bins, FeatureSum(width, 0.0)));
    for (std::size_t row = 0; row < sums[at].rows(); ++row) {
      FeatureSum& sum = histograms[at].sums[row / bins][row % bins];
      for (std::size_t feature = 0; feature < width; ++feature)
        sum[feature] = static_cast<double>(sums[at](row, feature)) / kFeatureScale;
      add_scaled(histograms[at].sums.back()[row % bins], sum, 1.0);
    }
  }

  // Each fold is scored by the split that the others would choose, so that the choice is tested too. If an
  // attribute's split fails, the next one's may pass.
  while (std::optional<SplitCandidate> chosen = best_without(histograms, kCustomerFolds, least_customers_)) {
    for (int fold = 0; fold < kCustomerFolds; ++fold) {
      if (const std::optional<SplitCandidate> other = best_without(histograms, fold, least_customers_))
        chosen->split.held_out_gain +=
            gain_in_fold(*other, histograms[other->split.attribute], fold) / std::max(scatter_, 1e-6);
    }
    if (chosen->split.held_out_gain > kLeastHeldOutGain) return chosen->split;
    histograms[chosen->split.attribute].sizes.clear();
  }
  return std::nullopt;
}

}  // namespace slpforge
