#include "scoring/assign.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "model/forecaster.hpp"
#include "model/profile_choice.hpp"

namespace slpforge {
namespace {

/// Sums over the slots that a customer has read, with x its reading and f a curve's share of the year.
struct Products {
  std::array<double, kLanes> f{};
  std::array<double, kLanes> ff{};
  std::array<double, kLanes> fx{};

  void add_tile(const float* tile, std::span<const double> shares) {
    for (const double share : shares) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        const double curve = std::isnan(tile[lane]) ? 0.0 : share;
        f[lane] += curve;
        ff[lane] += curve * curve;
        fx[lane] += curve * (std::isnan(tile[lane]) ? 0.0F : tile[lane]);
      }
      tile += kLanes;
    }
  }
};

class Matcher {
 public:
  Matcher(const Layout& layout, const Model& model, double least_days, const KnownWeather* weather,
          std::span<const int> given)
      : given_(given),
        is_spare_(is_class(model)),
        layout_(layout),
        model_(model),
        least_days_(least_days),
        all_(model.all_profile()),
        forecaster_(model, weather) {
    // Classes are for customers without readings, where there are other profiles.
    if (std::find(is_spare_.begin(), is_spare_.end(), false) == is_spare_.end())
      is_spare_.assign(is_spare_.size(), false);
    for (int layer = 0; layer < layout.layers(); ++layer) {
      types_.push_back(model.type_of(layout.date_of(layer)));
      for (int zone = 0; zone < forecaster_.zones(); ++zone)
        shares_.push_back(forecaster_.curve_shares(layout.date_of(layer), zone));
    }
  }

  void match_block(const Chunk& chunk, int block, std::span<Match> matches) const {
    std::set<int> zones;
    for (int lane = 0; lane < std::ssize(matches); ++lane)
      zones.insert(forecaster_.zone_of(block * kLanes + lane));
    for (const int zone : zones) match_zone(chunk, block, zone, matches);
  }

 private:
  void match_zone(const Chunk& chunk, int block, int zone, std::span<Match> matches) const {
    std::vector<std::vector<Products>> products;  // [day type][curve]
    for (int type = 0; type < model_.calendar.size(); ++type)
      products.emplace_back(forecaster_.curves(type).profile_of_curve.size());
    Products totals;
    const std::vector<double> ones(layout_.clock.slots, 1.0);
    for (int layer = 0; layer < chunk.layers; ++layer) {
      const int type = types_[layer];
      totals.add_tile(chunk.tile(block, layer), ones);
      for (std::size_t curve = 0; curve < products[type].size(); ++curve)
        products[type][curve].add_tile(chunk.tile(block, layer),
                                       shares_[layer * forecaster_.zones() + zone].row(curve));
    }
    for (std::size_t lane = 0; lane < matches.size(); ++lane) {
      if (forecaster_.zone_of(block * kLanes + static_cast<int>(lane)) != zone) continue;
      matches[lane] =
          best_match(products, lane, totals.fx[lane], totals.f[lane] / layout_.clock.slots,
                     given_.empty() ? -1 : given_[static_cast<std::size_t>(block) * kLanes + lane]);
    }
  }

  [[nodiscard]] Match best_match(const std::vector<std::vector<Products>>& products, std::size_t lane,
                                 double kwh, double days, int given) const {
    Match best{given < 0 ? all_ : given, 0.0, days};
    double least = std::numeric_limits<double>::infinity();
    const bool own_profile = days >= least_days_ && model_.profiles.size() > 1;
    for (int profile = 0; profile < std::ssize(model_.profiles) && kwh > 0.0; ++profile) {
      const bool may_fit = own_profile ? profile != all_ && !is_spare_[profile] : profile == all_;
      if (given < 0 ? !may_fit : profile != given) continue;
      double f = 0.0;
      double ff = 0.0;
      double fx = 0.0;
      for (std::size_t type = 0; type < products.size(); ++type) {
        const Products& sums =
            products[type][forecaster_.curves(static_cast<int>(type)).curve_of_profile[profile]];
        f += sums.f[lane];
        ff += sums.ff[lane];
        fx += sums.fx[lane];
      }
      if (f <= 0.0) continue;
      const double annual_kwh = kwh / f;
      const double error =
          annual_kwh * (annual_kwh * ff - 2.0 * fx);  // Less the sum of x^2, which all share.
      if (error >= least) continue;
      least = error;
      best = {profile, annual_kwh, days};
    }
    return best;
  }

  std::span<const int> given_;
  std::vector<bool> is_spare_;
  const Layout& layout_;
  const Model& model_;
  double least_days_;
  int all_;
  Forecaster forecaster_;
  /// For each layer.
  std::vector<int> types_;
  /// For each layer and zone.
  std::vector<Matrix<double>> shares_;
};

}  // namespace

std::vector<Match> assign_profiles(const Panel& panel, const Model& model, double least_days,
                                   const KnownWeather* weather, std::span<const int> given) {
  const Layout& layout = panel.layout();
  const Matcher matcher(layout, model, least_days, weather, given);
  // Three doubles each, as a struct's padding could not be gathered.
  Matrix<double> table(layout.customers.size(), 3, 0.0);
  panel.for_each_block([&](const Chunk& chunk, int block) {
    const int first = block * kLanes;
    std::vector<Match> matches(std::min(kLanes, layout.customer_count() - first));
    matcher.match_block(chunk, block, matches);
    for (std::size_t lane = 0; lane < matches.size(); ++lane) {
      table(first + lane, 0) = matches[lane].profile;
      table(first + lane, 1) = matches[lane].annual_kwh;
      table(first + lane, 2) = matches[lane].days;
    }
  });
  panel.engine().ranks.gather(table.values());
  std::vector<Match> matches;
  for (std::size_t row = 0; row < table.rows(); ++row)
    matches.push_back({static_cast<int>(table(row, 0)), table(row, 1), table(row, 2)});
  return matches;
}

void require_same_clock(const Layout& layout, const Model& model) {
  if (layout.clock.slots == model.clock.slots && layout.clock.timezone == model.clock.timezone) return;
  refuse(
      "The model has {} slots a day in {}, but the store has {} in {}. Import the readings with "
      "`slot_minutes` {} `timezone` {}.",
      model.clock.slots, model.clock.timezone, layout.clock.slots, layout.clock.timezone,
      model.clock.slot_minutes(), model.clock.timezone);
}

}  // namespace slpforge
