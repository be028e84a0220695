#include "cluster/customer_curves.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/parallel.hpp"
#include "engine/exact_sums.hpp"
#include "engine/scan.hpp"
#include "kernels/transpose.hpp"

namespace slpforge {

CustomerCurves::CustomerCurves(const CurveShape& shape, TileMemory tiles, std::vector<float> table_of_weights,
                               kernels::Backend& backend)
    : CurveShape(shape), weights(std::move(table_of_weights)) {
  const kernels::TileView view{tiles.values(), slots};
  std::vector<float> peaks(places(), 0.0F);
  for_each_in_parallel(blocks(), [&](std::size_t block) {
    for (std::size_t tile = block * sets; tile < (block + 1) * sets; ++tile) {
      std::array<float, kLanes> most{};
      for (std::size_t at = 0; at < view.tile_size(); at += kLanes) {
#pragma omp simd
        for (int lane = 0; lane < kLanes; ++lane) {
          const float size = std::abs(view.tile(tile)[at + lane]);
          most[lane] = size > most[lane] ? size : most[lane];
        }
      }
      std::copy(most.begin(), most.end(), &peaks[tile * kLanes]);
    }
  });
  held_ = std::make_shared<Held>(Held{backend, std::move(tiles), std::move(peaks), backend.hold(view)});
}

CustomerCurves CustomerCurves::mean_days(const Panel& panel, const Scaling& scaling,
                                         std::vector<std::vector<int>> sets, const Matrix<float>& usual) {
  const CurveShape shape{panel.first_customer(), panel.end_customer() - panel.first_customer(),
                         panel.layout().customer_count(), static_cast<int>(sets.size()), panel.slots()};
  TileMemory tiles(shape.places() * shape.slots);
  std::vector<float> weights(shape.places());
  const ScanRequest request{kernels::Scan::kMeans, std::move(sets), {}, &scaling};
  scan_blocks(panel, {&request, 1}, [&](int block, std::span<const Scanned> found) {
    for (int set = 0; set < shape.sets; ++set) {
      const std::size_t place = shape.place((block - panel.first_block()) * kLanes, set);
      for (int slot = 0; slot < shape.slots; ++slot) {
        const float* means = found[0].lanes(set, slot);
        std::transform(means, means + kLanes, &tiles.values()[place * shape.slots + slot * kLanes],
                       [other = usual(set, slot)](float mean) { return std::isnan(mean) ? other : mean; });
      }
      std::copy_n(found[0].lanes(set, shape.slots), kLanes, &weights[place]);
    }
  });
  return {shape, std::move(tiles), std::move(weights), panel.engine().backend};
}

CustomerCurves CustomerCurves::of_rows(const CurveShape& shape, const Matrix<float>& curves,
                                       const Matrix<float>& weights, kernels::Backend& backend) {
  TileMemory tiles(shape.places() * shape.slots);
  std::vector<float> table(shape.places(), 0.0F);
  for_each_in_parallel(shape.blocks(), [&](std::size_t block) {
    const auto first = static_cast<int>(block) * kLanes;
    const int lanes = std::min(kLanes, shape.count - first);
    float* own = &tiles.values()[first * shape.length()];
    if (lanes < kLanes) std::fill_n(own, kLanes * shape.length(), 0.0F);
    kernels::transpose(&curves(first, 0), lanes, shape.length(), own, kLanes);
    kernels::transpose(&weights(first, 0), lanes, shape.sets, &table[shape.place(first, 0)], kLanes);
  });
  return {shape, std::move(tiles), std::move(table), backend};
}

bool CustomerCurves::has_days(int own) const {
  for (int set = 0; set < sets; ++set) {
    if (weights[place(own, set)] > 0.0F) return true;
  }
  return false;
}

Matrix<float> CustomerCurves::gather(std::span<const int> customers, Communicator& ranks) const {
  Matrix<float> curves(customers.size(), length(), 0.0F);
  for_each_in_parallel(customers.size(), [&](std::size_t row) {
    const int own = customers[row] - first_customer;
    if (own < 0 || own >= count) return;
    const float* values = tile(own / kLanes, 0) + own % kLanes;
    for (std::size_t at = 0; at < curves.columns(); ++at) curves(row, at) = values[at * kLanes];
  });
  ranks.gather(curves.values());
  return curves;
}

CustomerCurves CustomerCurves::sample(std::span<const int> customers, Communicator& ranks) const {
  Matrix<float> chosen(customers.size(), sets, 0.0F);
  for (std::size_t row = 0; row < customers.size(); ++row) {
    const int own = customers[row] - first_customer;
    for (int set = 0; set < sets && own >= 0 && own < count; ++set)
      chosen(row, set) = weights[place(own, set)];
  }
  ranks.gather(chosen.values());
  const auto size = static_cast<int>(customers.size());
  return of_rows({0, size, size, sets, slots}, gather(customers, ranks), chosen, held_->backend);
}

CustomerPasses::CustomerPasses(const CustomerCurves& customers, Communicator& ranks)
    : shape_(customers), ranks_(ranks) {
  list_.weight = customers.weights;
  list_.scale.assign(shape_.places(), 1.0F);
  Matrix<double> of_blocks(shape_.blocks(), scales_.size(), 0.0);
  for_each_in_parallel(of_blocks.rows(), [&](std::size_t block) {
    std::array<double, 3> sums{};
    for (std::size_t at = block * shape_.sets * kLanes; at < (block + 1) * shape_.sets * kLanes; ++at) {
      const double weight = list_.weight[at];
      const double peak = customers.held_->peaks[at];
      sums = {sums[0] + weight, sums[1] + weight * peak, sums[2] + weight * peak * peak};
    }
    std::copy(sums.begin(), sums.end(), &of_blocks(block, 0));
  });
  ExactSums bounds(scales_.size());
  for (int block = 0; block < shape_.blocks(); ++block) {
    list_.segments.push_back({block * shape_.sets, shape_.sets, 0});
    for (int set = 0; set < shape_.sets; ++set)
      list_.tiles.push_back({block * shape_.sets + set, 0, set, block * shape_.sets + set, 1.0F});
    for (std::size_t power = 0; power < scales_.size(); ++power) bounds.add(power, of_blocks(block, power));
  }
  bounds.all_reduce(ranks);
  // One tile may hold all of a sum.
  constexpr double kRoomForATile = 2048.0;
  for (std::size_t power = 0; power < scales_.size(); ++power)
    scales_[power] = kernels::fixed_scale(kRoomForATile * bounds[power]);
  rows_ = customers.held_->readings->select(list_);
}

CustomerCosts CustomerPasses::costs(const Matrix<float>& centres, bool absolute) const {
  const std::size_t slots = shape_.slots;
  std::vector<float> by_set;
  for (std::size_t first = 0; first < shape_.length(); first += slots) {
    for (std::size_t centre = 0; centre < centres.rows(); ++centre)
      by_set.insert(by_set.end(), &centres(centre, first), &centres(centre, first) + slots);
  }
  CustomerCosts costs{static_cast<int>(centres.rows()),
                      std::vector<float>(centres.rows() * shape_.blocks() * kLanes)};
  if (!costs.values.empty()) rows_->customer_costs({absolute, costs.centres, by_set}, costs.values);
  return costs;
}

GroupSums CustomerPasses::sums(std::span<const int> labels, int groups, int power) const {
  const std::size_t slots = shape_.slots;
  std::vector<std::int32_t> group(labels.begin(), labels.end());
  group.resize(static_cast<std::size_t>(shape_.blocks()) * kLanes, -1);
  kernels::LoadQuery query{
      .groups = groups, .group = group, .power = power, .scales = {scales_[power], scales_[0]}};
  Matrix<std::int64_t> sums(shape_.sets, query.day_size(slots), 0);
  query.sums = sums.values();
  if (groups > 0) rows_->load_sums({&query, 1});
  ranks_.all_reduce(sums.values(), Reduce::kSum);

  GroupSums result{Matrix<double>(groups, shape_.length()), Matrix<double>(groups, shape_.sets)};
  const double unit = 1.0 / query.scales.values;
  for (std::size_t one = 0; one < result.values.rows(); ++one) {
    for (std::size_t set = 0; set < sums.rows(); ++set) {
      const std::int64_t* own = &sums(set, 2 * slots * one);
      std::transform(own, own + slots, &result.values(one, set * slots),
                     [&](std::int64_t sum) { return static_cast<double>(sum) * unit; });
      result.weights(one, set) = static_cast<double>(own[slots]) / query.scales.weights;
    }
  }
  return result;
}

}  // namespace slpforge
