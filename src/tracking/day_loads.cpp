#include "tracking/day_loads.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

namespace slpforge {
namespace {

/// The start is quadratic in the sample, and a group of under a few in a thousand opens no cluster.
constexpr std::size_t kSampledLoads = 2048;
/// A load is cut off at so many times its peak. With that, sums at kLoadScale cannot overflow.
constexpr float kLargestLoad = 1000.0F;
constexpr double kLoadScale = 0x1p26;

}  // namespace

DayLoads::DayLoads(DayRows day, const DayReader& reader, const std::vector<int>& places, TrackState& state)
    : date_(day.date),
      reader_(reader),
      places_(places),
      customers_(state.customers.size()),
      by_medians_(state.options.uses_medians()),
      warp_{reader.engine().backend, WarpMetric::kCortDtw, state.options.band_for(state.clock.slots)},
      rows_(std::move(day.kwh)) {
  std::vector<std::uint8_t> usable(places.size(), 0);
  std::vector<float> packed;
  for (int own = 0; own < reader.own_customers(); ++own) {
    const std::span<float> load = rows_.row(own);
    if (!bridge_gaps(load)) continue;
    float& peak = state.peaks_kwh[places[reader.first_customer() + own]];
    if (state.options.peaks == PeakSource::kRunning || peak == 0.0F) {
      for (const float kwh : load) peak = std::max(peak, std::abs(kwh));
    }
    for (float& value : load)
      value = peak > 0.0F ? std::clamp(value / peak, -kLargestLoad, kLargestLoad) : 0.0F;
    usable[reader.first_customer() + own] = 1;
    own_.push_back(own);
    packed.insert(packed.end(), load.begin(), load.end());
  }
  warped_.emplace(warp_, packed, state.clock.slots);
  ranks().gather(std::span(usable));
  sampled_ = reader.choose(usable, kSampledLoads);
  sample_ = reader.gather_rows(rows_, sampled_);
}

GroupCurves DayLoads::centres(std::span<const int> labels, std::size_t groups) const {
  if (!by_medians_) return means(labels, groups);
  std::vector<int> of_rows(rows_.rows(), -1);
  for (std::size_t index = 0; index < count(); ++index) of_rows[own_[index]] = labels[index];
  return group_medians(rows_, of_rows, groups, ranks());
}

GroupCurves DayLoads::means(std::span<const int> labels, std::size_t groups) const {
  const std::size_t slots = rows_.columns();
  Matrix<std::int64_t> sums(groups, slots + 1, 0);
  for (std::size_t index = 0; index < count(); ++index) {
    if (labels[index] < 0) continue;
    for (std::size_t slot = 0; slot < slots; ++slot)
      sums(labels[index], slot) += kernels::to_fixed(row(index)[slot], kLoadScale);
    ++sums(labels[index], slots);
  }
  ranks().all_reduce(sums.values(), Reduce::kSum);
  GroupCurves result{{}, Matrix<float>(groups, slots)};
  for (std::size_t group = 0; group < groups; ++group) {
    result.sizes.push_back(static_cast<int>(sums(group, slots)));
    for (std::size_t slot = 0; slot < slots; ++slot)
      result.curves(group, slot) = static_cast<float>(static_cast<double>(sums(group, slot)) / kLoadScale /
                                                      std::max(result.sizes[group], 1));
  }
  return result;
}

std::vector<float> DayLoads::of_sample(const std::vector<float>& all) const {
  std::vector<float> values;
  for (const int customer : sampled_) values.push_back(all[places_[customer]]);
  return values;
}

std::vector<float> DayLoads::load_of(int customer) const {
  const std::array in_store = {
      static_cast<int>(std::find(places_.begin(), places_.end(), customer) - places_.begin())};
  const Matrix<float> load = reader_.gather_rows(rows_, in_store);
  return {load.values().begin(), load.values().end()};
}

}  // namespace slpforge
