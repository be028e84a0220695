#include "sample/spikes.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

#include "engine/scan.hpp"
#include "sample/annual.hpp"
#include "sample/meter_days.hpp"

namespace slpforge {
namespace {

constexpr double kSpikeShareOfAYear = 0.1;
constexpr double kSpikeOverPeaks = 100.0;
constexpr float kLeastSpikeInADayKwh = 1000.0F;
/// A high daily peak is one that is passed on one day in this many.
constexpr std::ptrdiff_t kDaysToAHighPeak = 20;

double median_annual_kwh(const CustomerYears& annual_kwh, int customers) {
  std::vector<double> values;
  for (int customer = 0; customer < customers; ++customer) {
    if (const double kwh = latest_annual_kwh(annual_kwh, customer); kwh > 0.0) values.push_back(kwh);
  }
  if (values.empty()) return std::numeric_limits<double>::infinity();
  return median_of(std::move(values));
}

/// `peaks` are those of a customer's days with readings.
bool has_spike(std::vector<float> peaks, double least_kwh) {
  if (peaks.size() < 2) return false;
  const float highest = *std::max_element(peaks.begin(), peaks.end());
  if (highest <= least_kwh) return false;
  const auto high = peaks.begin() + std::max<std::ptrdiff_t>(std::ssize(peaks) / kDaysToAHighPeak, 1);
  std::nth_element(peaks.begin(), high, peaks.end(), std::greater<>());
  return highest > kSpikeOverPeaks * *high;
}

}  // namespace

std::vector<std::uint8_t> find_spikes(const Panel& panel, std::span<const int> layers,
                                      const CustomerYears& annual_kwh) {
  const Layout& layout = panel.layout();
  std::vector<std::uint8_t> found(static_cast<std::size_t>(layout.blocks()) * kLanes, 0);
  const double least_kwh = kSpikeShareOfAYear * median_annual_kwh(annual_kwh, layout.customer_count());
  if (std::none_of(layers.begin(), layers.end(),
                   [&](int layer) { return panel.peak_kwh(layer) > least_kwh; }))
    return found;

  const ScanRequest request{kernels::Scan::kTotals, each_alone(layers)};
  scan_customers(panel, {&request, 1}, [&](int customer, std::span<const Scanned> days) {
    std::vector<float> peaks;
    for (std::size_t day = 0; day < layers.size(); ++day) {
      if (days[0](day, kernels::kReadSlots) > 0.0F)
        peaks.push_back(std::max(days[0](day, kernels::kMost), -days[0](day, kernels::kLeast)));
    }
    found[customer] = has_spike(std::move(peaks), least_kwh) ? 1 : 0;
  });
  panel.engine().ranks.gather(std::span(found));
  return found;
}

std::vector<std::uint8_t> find_spikes(const Panel& panel) {
  const std::vector<int> layers = all_layers(panel.layout());
  return find_spikes(panel, layers, total_by_year(panel, layers, nullptr).annual_kwh());
}

int blank_spikes(std::span<float> day_kwh) {
  if (std::none_of(day_kwh.begin(), day_kwh.end(),
                   [](float kwh) { return std::abs(kwh) > kLeastSpikeInADayKwh; }))
    return 0;
  std::vector<float> sizes;
  for (const float kwh : day_kwh) {
    if (!std::isnan(kwh)) sizes.push_back(std::abs(kwh));
  }
  // A register that jumps, and jumps back, gives two.
  constexpr std::size_t kMostSpikes = 2;
  if (sizes.size() <= kMostSpikes) return 0;
  std::sort(sizes.begin(), sizes.end(), std::greater<>());
  const double limit = std::max<double>(kLeastSpikeInADayKwh, kSpikeOverPeaks * sizes[kMostSpikes]);
  int count = 0;
  for (float& kwh : day_kwh) {
    if (std::abs(kwh) > limit) {
      kwh = kMissing;
      ++count;
    }
  }
  return count;
}

}  // namespace slpforge
