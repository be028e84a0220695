#include "sample/loads.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>

#include "base/large_matrix.hpp"
#include "base/parallel.hpp"
#include "model/forecaster.hpp"

namespace slpforge {
namespace {

std::size_t bytes_of(const RowSets& rows, const LoadRequest& request) {
  return rows.layers().size() * 2 * request.groups * rows.slots() * sizeof(std::int64_t);
}

/// A request, with the tables that the back end needs for it.
class LoadSums {
 public:
  LoadSums(const RowSets& rows, const LoadRequest& request)
      : rows_(rows), layout_(rows.panel().layout()), request_(request), types_(rows.sets(), 0) {
    query_.groups = request.groups;
    std::iota(types_.begin(), types_.end(), 0);
    if (request.forecaster != nullptr) forecast(*request.forecaster);
    choose_scales();
    sums_ = large_matrix<std::int64_t>(rows.layers().size(), query_.day_size(rows.slots()));
    query_.sums = sums_.values();
  }

  /// Valid until the next call.
  const kernels::LoadQuery& query_for(const RowPart& part) {
    group_ = table_of_places(part, -1, request_.group_of,
                             [&](int /*a*/, int /*b*/) { return !request_.groups_vary; });
    query_.group = group_;
    if (request_.annual_kwh != nullptr)
      query_.weight = weight_ = request_.annual_kwh->table(part.first_block, part.block_count);
    if (request_.forecaster != nullptr) choose_curves(part, *request_.forecaster);
    return query_;
  }

  void all_reduce() { rows_.ranks().all_reduce(sums_.values(), Reduce::kSum); }

  [[nodiscard]] Loads loads() const {
    const std::vector<int>& layers = rows_.layers();
    std::vector<int> order(layers.size());
    std::iota(order.begin(), order.end(), 0);
    // The sets depend on the other requests of the pass, and a score must not.
    if (request_.forecaster != nullptr)
      std::sort(order.begin(), order.end(), [&](int a, int b) { return layers[a] < layers[b]; });
    const std::size_t slots = rows_.slots();
    const std::size_t lines = layers.size() * query_.groups;
    Loads loads{
        query_.groups, {}, {}, large_matrix<double>(lines, slots), large_matrix<double>(lines, slots), {}};
    const auto convert = [](const std::int64_t* sums, double scale, std::span<double> kwh) {
      std::transform(sums, sums + kwh.size(), kwh.begin(),
                     [unit = 1.0 / scale](std::int64_t sum) { return static_cast<double>(sum) * unit; });
    };
    std::size_t line = 0;
    for (const int day : order) {
      loads.dates.push_back(layout_.date_of(layers[day]));
      loads.types.push_back(types_[rows_.set_of_day(day)]);
      for (int group = 0; group < query_.groups; ++group, ++line) {
        convert(&sums_(day, 2 * slots * group), query_.scales.values, loads.read_kwh.row(line));
        convert(&sums_(day, 2 * slots * group + slots), query_.scales.weights, loads.expected_kwh.row(line));
      }
      loads.customer_error_kwh.push_back(static_cast<double>(sums_.row(day).back()) / query_.scales.weights);
    }
    return loads;
  }

 private:
  /// [segment][lane] of `value(set, customer)`. Where `are_alike(set, set)`, a block's values are copied.
  template <class Value, class AreAlike>
  [[nodiscard]] std::vector<std::int32_t> table_of_places(const RowPart& part, int padding,
                                                          const Value& value, AreAlike are_alike) const {
    std::vector<std::int32_t> table(part.places(), padding);
    for (int segment = 0; segment < std::ssize(part.blocks); ++segment) {
      const int set = part.list.segments[segment].set;
      const int first = part.blocks[segment] * kLanes;
      const int earlier = segment - part.block_count;
      std::int32_t* own = &table[static_cast<std::size_t>(segment) * kLanes];
      if (earlier >= 0 && part.blocks[earlier] == part.blocks[segment] &&
          are_alike(part.list.segments[earlier].set, set)) {
        std::copy_n(&table[static_cast<std::size_t>(earlier) * kLanes], kLanes, own);
        continue;
      }
      for (int lane = 0; lane < std::min(kLanes, layout_.customer_count() - first); ++lane)
        own[lane] = value(set, first + lane);
    }
    return table;
  }

  /// Makes the curves that a customer's annual consumption is multiplied by.
  void forecast(const Forecaster& forecaster) {
    const Model& model = forecaster.model();
    for (int type = 0; type < model.calendar.size(); ++type)
      in_a_zone_ = std::max(in_a_zone_, static_cast<int>(forecaster.curves(type).profile_of_curve.size()));
    query_.curve_count = in_a_zone_ * forecaster.zones();
    const std::size_t zone_size = static_cast<std::size_t>(rows_.slots()) * in_a_zone_;
    curves_.assign(rows_.layers().size() * forecaster.zones() * zone_size, 0.0F);
    query_.curves = curves_;
    std::fill(types_.begin(), types_.end(), 0);
    for (int day = 0; day < std::ssize(rows_.layers()); ++day) {
      if (day == 0 || rows_.set_of_day(day) != rows_.set_of_day(day - 1))
        types_[rows_.set_of_day(day)] = model.type_of(layout_.date_of(rows_.layers()[day]));
    }
    for_each_in_parallel(rows_.layers().size(), [&](std::size_t day) {
      for (int zone = 0; zone < forecaster.zones(); ++zone) {
        const Matrix<double> shares = forecaster.curve_shares(layout_.date_of(rows_.layers()[day]), zone);
        std::copy(shares.values().begin(), shares.values().end(),
                  &curves_[(day * forecaster.zones() + zone) * zone_size]);
      }
    });
  }

  void choose_curves(const RowPart& part, const Forecaster& forecaster) {
    const int all = forecaster.model().all_profile();
    const std::span<const int> profile_of = request_.profile_of;
    const auto curves_in = [&](int set) -> const std::vector<int>& {
      return forecaster.curves(types_[set]).curve_of_profile;
    };
    const auto curve_of = [&](int set, int customer) {
      const int profile = profile_of.empty() || profile_of[customer] < 0 ? all : profile_of[customer];
      return forecaster.zone_of(customer) * in_a_zone_ + curves_in(set)[profile];
    };
    curve_ = table_of_places(part, 0, curve_of, [&](int a, int b) { return curves_in(a) == curves_in(b); });
    query_.curve = curve_;
  }

  void choose_scales() {
    double read = 0.0;
    for (const int layer : rows_.layers()) read = std::max(read, rows_.panel().peak_kwh(layer));
    float share = curves_.empty() ? 1.0F : 0.0F;
    for (const float value : curves_) share = std::max(share, std::abs(value));
    const std::span<const float> annual =
        (request_.annual_kwh != nullptr ? *request_.annual_kwh : rows_.scaling().weight).values();
    const double expected = static_cast<double>(share) * *std::max_element(annual.begin(), annual.end());
    const double terms = static_cast<double>(layout_.customer_count()) * rows_.slots();
    query_.scales = {kernels::load_scale(read, terms), kernels::load_scale(read + expected, terms)};
  }

  const RowSets& rows_;
  const Layout& layout_;
  const LoadRequest& request_;
  /// For each set.
  std::vector<int> types_;
  int in_a_zone_ = 1;
  kernels::LoadQuery query_;
  std::vector<float> curves_;
  std::vector<float> weight_;
  std::vector<std::int32_t> group_;
  std::vector<std::int32_t> curve_;
  Matrix<std::int64_t> sums_;
};

void sum_in_one_pass(const RowSets& rows, std::span<const LoadRequest> requests, std::size_t first_index,
                     const std::function<void(std::size_t, Loads)>& take) {
  std::vector<std::unique_ptr<LoadSums>> sums(requests.size());
  for_each_in_parallel(sums.size(),
                       [&](std::size_t at) { sums[at] = std::make_unique<LoadSums>(rows, requests[at]); });
  rows.for_each_part([&](const RowPart& part) {
    std::vector<kernels::LoadQuery> queries(sums.size());
    for_each_in_parallel(sums.size(), [&](std::size_t at) { queries[at] = sums[at]->query_for(part); });
    part.rows->load_sums(queries);
  });
  for (const std::unique_ptr<LoadSums>& one : sums) one->all_reduce();
  for_each_in_parallel(sums.size(), [&](std::size_t at) {
    Loads loads = std::exchange(sums[at], nullptr)->loads();
    take(first_index + at, std::move(loads));
  });
}

}  // namespace

std::size_t load_pass_bytes(const Layout& layout) {
  // Small readings are quickly read again, and should need little memory.
  constexpr std::size_t kMost = std::size_t{96} << 20U;
  return std::min(layout.blocks() * layout.block_size() * sizeof(float) / 24, kMost);
}

void sum_loads(const RowSets& rows, std::span<const LoadRequest> requests,
               const std::function<void(std::size_t, Loads)>& take) {
  for (std::size_t first = 0, end = 0; first < requests.size(); first = end) {
    std::size_t bytes = bytes_of(rows, requests[end++]);
    for (; end < requests.size(); ++end) {
      bytes += bytes_of(rows, requests[end]);
      if (bytes > load_pass_bytes(rows.panel().layout())) break;
    }
    sum_in_one_pass(rows, requests.subspan(first, end - first), first, take);
  }
}

Loads sum_loads(const RowSets& rows, int groups, const GroupOf& group_of) {
  const LoadRequest request{.groups = groups, .group_of = group_of, .groups_vary = true};
  Loads result;
  sum_loads(rows, {&request, 1}, [&](std::size_t /*index*/, Loads loads) { result = std::move(loads); });
  return result;
}

Loads sum_loads(const RowSets& rows) {
  return sum_loads(rows, 1, [](int /*set*/, int /*customer*/) { return 0; });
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
