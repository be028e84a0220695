#include "sample/loads.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "model/forecaster.hpp"

namespace slpforge {
namespace {

/// The curves that a customer's annual consumption is multiplied by.
struct Curves {
  int count = 1;
  std::vector<float> values;  ///< [day][curve][slot]
  GroupOf curve_of;
};

double load_scale(const RowSets& rows, const Curves& curves) {
  const Layout& layout = rows.panel().layout();
  double largest = 0.0;
  for (const int layer : rows.layers()) largest = std::max(largest, rows.panel().peak_kwh(layer));
  double share = 0.0;
  for (const float value : curves.values) share = std::max<double>(share, std::abs(value));
  const std::span<const float> annual = rows.scaling().weight.values();
  largest += share * *std::max_element(annual.begin(), annual.end());
  // At least 2^11 terms, so that a single one stays under 2^51.
  return kernels::fixed_scale(
      largest * std::max(2048.0, static_cast<double>(layout.customer_count()) * layout.clock.slots));
}

Loads sum_with_curves(const RowSets& rows, int groups, const GroupOf& group_of, const Curves& curves) {
  const Layout& layout = rows.panel().layout();
  kernels::LoadQuery query{.days = static_cast<int>(rows.layers().size()),
                           .slots = rows.slots(),
                           .curve_count = curves.count,
                           .groups = groups,
                           .curves = curves.values,
                           .curve = {},
                           .group = {},
                           .scale = load_scale(rows, curves)};
  std::vector<std::int64_t> sums(query.days * query.day_size(), 0);
  rows.for_each_part([&](const RowPart& part) {
    std::vector<std::int32_t> curve(part.places(), 0);
    std::vector<std::int32_t> group(part.places(), 0);
    part.for_each_customer(layout.customer_count(), [&](std::size_t place, int type, int customer) {
      curve[place] = curves.curve_of(type, customer);
      group[place] = std::max(group_of(type, customer), 0);
    });
    query.curve = curve;
    query.group = group;
    part.rows->load_sums(query, sums);
  });
  rows.ranks().all_reduce(sums, Reduce::kSum);

  const std::size_t lines = static_cast<std::size_t>(query.days) * groups;
  Loads loads{groups, {}, {}, Matrix<double>(lines, query.slots), Matrix<double>(lines, query.slots), {}};
  auto next = sums.cbegin();
  const auto take = [&] { return static_cast<double>(*next++) / query.scale; };
  for (int day = 0; day < query.days; ++day) {
    loads.dates.push_back(layout.date_of(rows.layers()[day]));
    loads.types.push_back(rows.set_of_day(day));
    for (int line = day * groups; line < (day + 1) * groups; ++line) {
      for (double& kwh : loads.read_kwh.row(line)) kwh = take();
      for (double& kwh : loads.expected_kwh.row(line)) kwh = take();
    }
    loads.customer_error_kwh.push_back(take());
  }
  return loads;
}

int first_group(int /*type*/, int /*customer*/) { return 0; }

}  // namespace

Loads sum_loads(const RowSets& rows, int groups, const GroupOf& group_of) {
  // Expecting a flat year keeps both sums near one size, which their shared fixed-point scale needs.
  constexpr float kFlatShare = 0x1p-14F;
  Loads loads =
      sum_with_curves(rows, groups, group_of,
                      {1, std::vector<float>(rows.layers().size() * rows.slots(), kFlatShare), first_group});
  for (double& kwh : loads.expected_kwh.values()) kwh /= kFlatShare;
  return loads;
}

Loads sum_loads(const RowSets& rows) { return sum_loads(rows, 1, first_group); }

Loads sum_loads(const RowSets& rows, int groups, const GroupOf& group_of, const Forecaster& forecaster,
                std::span<const int> profile_of) {
  const Model& model = forecaster.model();
  int in_a_zone = 1;
  for (int type = 0; type < model.calendar.size(); ++type)
    in_a_zone = std::max(in_a_zone, static_cast<int>(forecaster.curves(type).profile_of_curve.size()));
  Curves curves{in_a_zone * forecaster.zones(), {}, {}};
  const std::size_t zone_size = static_cast<std::size_t>(rows.slots()) * in_a_zone;
  curves.values.assign(rows.layers().size() * forecaster.zones() * zone_size, 0.0F);
  for_each_in_parallel(rows.layers().size(), [&](std::size_t day) {
    for (int zone = 0; zone < forecaster.zones(); ++zone) {
      const Matrix<double> shares =
          forecaster.curve_shares(rows.panel().layout().date_of(rows.layers()[day]), zone);
      std::copy(shares.values().begin(), shares.values().end(),
                &curves.values[(day * forecaster.zones() + zone) * zone_size]);
    }
  });
  const int all = model.all_profile();
  curves.curve_of = [&](int type, int customer) {
    return forecaster.zone_of(customer) * in_a_zone +
           forecaster.curves(type).curve_of_profile[profile_of[customer] < 0 ? all : profile_of[customer]];
  };
  return sum_with_curves(rows, groups, group_of, curves);
}

std::vector<std::vector<int>> layers_by_type(const Layout& layout, std::span<const int> layers,
                                             const Calendar& calendar) {
  std::vector<std::vector<int>> result(calendar.size());
  for (const int layer : layers)
    result[calendar.type_of(layout.date_of(layer), layout.clock.holidays)].push_back(layer);
  return result;
}

std::vector<int> with_second_passes(const Layout& layout, std::vector<int> layers) {
  for (int layer = layout.days; layer < layout.layers(); ++layer) {
    const int first_pass = layout.layer_of(layout.date_of(layer), false);
    if (std::find(layers.begin(), layers.end(), first_pass) != layers.end()) layers.push_back(layer);
  }
  return layers;
}

}  // namespace slpforge
