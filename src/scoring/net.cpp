#include "scoring/net.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "base/parallel.hpp"
#include "kernels/fixed_point.hpp"

namespace slpforge {
namespace {

/// One model's forecast for each customer.
class SideForecast {
 public:
  SideForecast(const Scorer& scorer, const Model& model, std::span<const int> profile_of,
               const std::vector<int>& layers)
      : forecaster_(model, scorer.weather()),
        layout_(scorer.panel().layout()),
        profile_of_(profile_of),
        annual_(scorer.annual().for_model(forecaster_, profile_of)),
        curves_(layers.size() * forecaster_.zones()) {
    for_each_in_parallel(curves_.size(), [&](std::size_t at) {
      curves_[at] = forecaster_.curve_shares(layout_.date_of(layers[at / forecaster_.zones()]),
                                             static_cast<int>(at % forecaster_.zones()));
    });
    double share = 0.0;
    for (const Matrix<double>& curves : curves_) {
      for (const double one : curves.values()) share = std::max(share, std::abs(one));
    }
    largest_kwh_ = share * *std::max_element(annual_.values().begin(), annual_.values().end());
    for (const int layer : layers) largest_kwh_ = std::max(largest_kwh_, scorer.panel().peak_kwh(layer));
  }

  /// Of a forecast or a reading.
  [[nodiscard]] double largest_kwh() const { return largest_kwh_; }
  [[nodiscard]] double annual_kwh(int customer, Date date) const {
    return annual_(annual_.row_of(date), customer);
  }
  [[nodiscard]] int type_of(Date date) const { return forecaster_.model().type_of(date); }
  [[nodiscard]] std::span<const double> shares(int customer, std::size_t day, int type) const {
    const int profile = profile_of_.empty() || profile_of_[customer] < 0 ? all_ : profile_of_[customer];
    return curves_[day * forecaster_.zones() + forecaster_.zone_of(customer)].row(
        forecaster_.curves(type).curve_of_profile[profile]);
  }

 private:
  Forecaster forecaster_;
  const Layout& layout_;
  std::span<const int> profile_of_;
  int all_ = forecaster_.model().all_profile();
  CustomerYears annual_;
  /// For each day and zone.
  std::vector<Matrix<double>> curves_;
  double largest_kwh_ = 0.0;
};

/// Sums in fixed point, so that the order of the customers does not matter.
class NetSums {
 public:
  NetSums(const Scorer& scorer, std::array<const SideForecast*, 2> sides,
          std::array<std::span<const float>, 2> weights)
      : scorer_(scorer),
        layout_(scorer.panel().layout()),
        sides_(sides),
        weights_(weights),
        slots_(layout_.clock.slots),
        groups_(scorer.portfolios().count + kCustomerParts),
        scale_(kernels::fixed_scale(kRoomForWeights * (sides[0]->largest_kwh() + sides[1]->largest_kwh()) *
                                    std::max(2048.0, 1.0 * layout_.customer_count() * layout_.clock.slots))),
        sums_(scorer.layers().size(), 2 * groups_ * slots_ + 1, 0) {}

  void add(std::size_t day, int block, const float* offtake, const float* feed_in) {
    const Date date = layout_.date_of(scorer_.layers()[day]);
    const std::array types = {sides_[0]->type_of(date), sides_[1]->type_of(date)};
    const std::span<std::int64_t> sums = sums_.row(day);
    for (int customer = block * kLanes; customer < std::min((block + 1) * kLanes, layout_.customer_count());
         ++customer) {
      // The feed-in takes the weights of the offtake.
      const double weight = weights_[0].empty() ? 1.0 : weights_[0][customer];
      const double own_weight =
          weights_[1].empty() || weights_[1][customer] <= 0.0F ? 1.0 : weights_[1][customer];
      const std::array annual = {sides_[0]->annual_kwh(customer, date),
                                 sides_[1]->annual_kwh(customer, date) * weight / own_weight};
      const std::array shares = {sides_[0]->shares(customer, day, types[0]),
                                 sides_[1]->shares(customer, day, types[1])};
      const int portfolio = scorer_.portfolios().of_customer[customer];
      const std::size_t group =
          portfolio + (portfolio < scorer_.portfolios().count ? 0 : customer % kCustomerParts);
      for (std::size_t slot = 0; slot < slots_; ++slot) {
        const std::size_t at = slot * kLanes + customer % kLanes;
        const double taken = annual[0] > 0.0 ? offtake[at] : 0.0;
        const double fed_in = annual[1] > 0.0 ? feed_in[at] * weight : 0.0;
        if (std::isnan(taken + fed_in)) continue;
        const std::int64_t excess = std::llrint(
            scale_ * (annual[0] * shares[0][slot] - taken - (annual[1] * shares[1][slot] - fed_in)));
        sums[2 * (group * slots_ + slot)] += std::llrint(scale_ * (taken + fed_in));
        sums[2 * (group * slots_ + slot) + 1] += excess;
        sums.back() += std::abs(excess);
      }
    }
  }

  /// The readings are both flows together, and the forecast is that plus the net forecast's excess.
  Loads loads() {
    scorer_.panel().engine().ranks.all_reduce(sums_.values(), Reduce::kSum);
    Loads loads{static_cast<int>(groups_),
                {},
                std::vector(sums_.rows(), 0),
                Matrix<double>(sums_.rows() * groups_, slots_),
                Matrix<double>(sums_.rows() * groups_, slots_),
                {}};
    for (std::size_t day = 0; day < sums_.rows(); ++day) {
      loads.dates.push_back(layout_.date_of(scorer_.layers()[day]));
      for (std::size_t at = 0; at < groups_ * slots_; ++at) {
        loads.read_kwh.values()[day * groups_ * slots_ + at] =
            static_cast<double>(sums_(day, 2 * at)) / scale_;
        loads.expected_kwh.values()[day * groups_ * slots_ + at] =
            static_cast<double>(sums_(day, 2 * at) + sums_(day, 2 * at + 1)) / scale_;
      }
      loads.customer_error_kwh.push_back(static_cast<double>(sums_.row(day).back()) / scale_);
    }
    return loads;
  }

 private:
  static constexpr double kRoomForWeights = 64.0;

  const Scorer& scorer_;
  const Layout& layout_;
  std::array<const SideForecast*, 2> sides_;
  std::array<std::span<const float>, 2> weights_;
  std::size_t slots_;
  std::size_t groups_;
  double scale_;
  /// For each day: energy and excess by group and slot, and then the customers' own errors.
  Matrix<std::int64_t> sums_;
};

std::optional<Score> net_score(const NetSide& offtake, const NetSide& feed_in) {
  const std::vector<int>& layers = offtake.scorer.layers();
  if (layers.empty()) return std::nullopt;
  const SideForecast taken(offtake.scorer, offtake.model, offtake.profile_of, layers);
  const SideForecast fed_in(feed_in.scorer, feed_in.model, feed_in.profile_of, layers);
  NetSums sums(offtake.scorer, {&taken, &fed_in}, {offtake.weights, feed_in.weights});
  const Panel& panel = offtake.scorer.panel();
  // The two panels need not be cut into the same chunks.
  std::vector<float> tiles(panel.layout().block_size());
  panel.for_each_chunk([&](const Chunk& chunk) {
    for (int block = chunk.first_block; block < chunk.end_block(); ++block) {
      feed_in.scorer.panel().source().read_block(block, tiles);
      for_each_in_parallel(layers.size(), [&](std::size_t day) {
        sums.add(day, block, chunk.tile(block, layers[day]),
                 &tiles[static_cast<std::size_t>(layers[day]) * panel.slots() * kLanes]);
      });
    }
  });
  return score_loads(sums.loads(), kCustomerParts);
}

}  // namespace

Standing score_net(const NetSide& offtake, const NetSide& feed_in) {
  Standing standing{net_score(offtake, feed_in), {}, {}};
  const auto by_baseline = [](const NetSide& side) {
    return NetSide{side.scorer, *side.baseline, {}, nullptr, side.weights};
  };
  if (offtake.baseline != nullptr && feed_in.baseline != nullptr)
    standing.baseline = net_score(by_baseline(offtake), by_baseline(feed_in));
  const auto with = [](const Scorer& scorer, const NetSide& side) {
    return NetSide{scorer, side.model, side.profile_of, nullptr, side.weights};
  };
  if (offtake.model.weather && offtake.scorer.knows_weather())
    standing.at_normal_weather = net_score(with(offtake.scorer.at_normal_weather(), offtake),
                                           with(feed_in.scorer.at_normal_weather(), feed_in));
  return standing;
}

}  // namespace slpforge
