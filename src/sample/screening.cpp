#include "sample/screening.hpp"

#include <algorithm>
#include <cmath>

#include "base/matrix.hpp"
#include "calendar/time_zone.hpp"
#include "sample/meter_clocks.hpp"
#include "sample/meter_days.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMostReferenceMeters = 200;

/// One block's readings, boiled down.
struct BlockDigest {
  std::array<std::vector<MeterDay>, kLanes> days;
  std::array<std::vector<MeterWeek>, kLanes> weeks;

  void add(const float* tile, int slots, int day, bool starts_week, bool is_summer_time) {
    std::array<float, kLanes> count{};
    std::array<float, kLanes> sum{};
    std::array<float, kLanes> least{};
    std::array<float, kLanes> most{};
    least.fill(INFINITY);
    most.fill(-INFINITY);
    std::array<std::array<float, kLanes>, kHalfHours> parts{};
    // Hourly readings fill every other half hour.
    const int step = slots < kHalfHours ? 2 : 1;
    for (int slot = 0; slot < slots; ++slot, tile += kLanes) {
      std::array<float, kLanes>& part = parts[kHalfHours / step * slot / slots * step];
      for (int lane = 0; lane < kLanes; ++lane) {
        const float value = std::isnan(tile[lane]) ? 0.0F : tile[lane];
        count[lane] += std::isnan(tile[lane]) ? 0.0F : 1.0F;
        sum[lane] += value;
        part[lane] += value;
        least[lane] = tile[lane] < least[lane] ? tile[lane] : least[lane];
        most[lane] = tile[lane] > most[lane] ? tile[lane] : most[lane];
      }
    }
    for (int lane = 0; lane < kLanes; ++lane) {
      if (starts_week) weeks[lane].push_back({day, day, is_summer_time});
      if (2.0F * count[lane] < static_cast<float>(slots)) continue;
      days[lane].push_back({day, sum[lane] / count[lane], least[lane], most[lane]});
      if (count[lane] < static_cast<float>(slots) || slots < 24 || sum[lane] <= 0.0F ||
          least[lane] == most[lane])
        continue;
      MeterWeek& week = weeks[lane].back();
      week.last_day = day;
      ++week.days;
      const float to_one = static_cast<float>(kHalfHours) / static_cast<float>(step) / sum[lane];
      for (int at = 0; at < kHalfHours; ++at)
        week.shape[at] += squeezed(parts[at - at % step][lane] * to_one);
    }
  }
};

class Screen {
 public:
  Screen(const Panel& panel, std::span<const int> layers, const std::vector<bool>& set_aside)
      : panel_(panel), layers_(layers), set_aside_(set_aside) {
    const TimeZone zone(panel.layout().clock.timezone);
    for (const int layer : layers)
      is_summer_time_.push_back(zone.is_summer_time(panel.layout().date_of(layer)));
    survey();
  }

  std::vector<Fault> run() {
    std::vector<std::vector<Fault>> by_customer(panel_.end_customer() - panel_.first_customer());
    for_each_meter([&](int customer, std::vector<MeterDay>& days, std::span<const MeterWeek> weeks) {
      std::erase_if(days, [&](const MeterDay& day) {
        return std::binary_search(dark_days_.begin(), dark_days_.end(), day.day);
      });
      std::vector<Fault>& faults = by_customer[customer - panel_.first_customer()] =
          find_level_faults(customer, days, usual_);
      if (const std::optional<Fault> change = find_clock_change(customer, weeks)) {
        faults.push_back(*change);
      } else if (const std::optional<int> hours = shift_against_others(meters_[customer].shape, references_);
                 hours && meters_[customer].shaped_days >= 14) {
        faults.push_back(
            {customer, FaultKind::kClock, static_cast<float>(*hours), days.front().day, days.back().day});
      }
    });
    std::vector<Fault> own;
    for (const std::vector<Fault>& faults : by_customer) own.insert(own.end(), faults.begin(), faults.end());
    std::vector<Fault> all = panel_.engine().ranks.concatenate(own);
    drop_what_is_common(all);
    for (const int day : dark_days_) all.push_back({-1, FaultKind::kCollection, 0.0F, day, day});
    return all;
  }

 private:
  struct Meter {
    float level = 0.0F;
    int varying_days = 0;
    int shaped_days = 0;
    DayOutline shape = {};
  };

  [[nodiscard]] bool counts(int customer) const { return set_aside_.empty() || !set_aside_[customer]; }

  template <class Visit>
  void for_each_meter(Visit visit) const {
    const Layout& layout = panel_.layout();
    panel_.for_each_block([&](const Chunk& chunk, int block) {
      BlockDigest digest;
      for (std::size_t at = 0; at < layers_.size(); ++at) {
        const bool starts_week =
            at == 0 || week_of(layout.date_of(layers_[at])) != week_of(layout.date_of(layers_[at - 1])) ||
            is_summer_time_[at] != is_summer_time_[at - 1];
        digest.add(chunk.tile(block, layers_[at]), panel_.slots(), layers_[at], starts_week,
                   is_summer_time_[at]);
      }
      for (int lane = 0; lane < std::min(kLanes, layout.customer_count() - block * kLanes); ++lane) {
        std::erase_if(digest.weeks[lane], [](const MeterWeek& week) { return week.days == 0; });
        visit(block * kLanes + lane, digest.days[lane], digest.weeks[lane]);
      }
    });
  }

  void survey() {
    meters_.resize(panel_.layout().customers.size());
    // For each day: the meters that were read, and those of them that read zero.
    Matrix<std::int64_t> tally(2, panel_.layout().days, 0);
    for_each_meter([&](int customer, std::span<const MeterDay> days, std::span<const MeterWeek> weeks) {
      Meter& meter = meters_[customer];
      meter.level = static_cast<float>(median_level(days));
      for (const MeterWeek& week : weeks) {
        meter.shaped_days += week.days;
        for (std::size_t hour = 0; hour < meter.shape.size(); ++hour) meter.shape[hour] += week.shape[hour];
      }
      for (float& value : meter.shape) value /= static_cast<float>(std::max(meter.shaped_days, 1));
      if (meter.level == 0.0F || !counts(customer)) return;
#pragma omp critical(screening)
      for (const MeterDay& day : days) {
        meter.varying_days += day.is_constant() ? 0 : 1;
        ++tally(0, day.day);
        tally(1, day.day) += day.is_zero() ? 1 : 0;
      }
    });
    panel_.engine().ranks.gather(std::span(meters_));
    panel_.engine().ranks.all_reduce(tally.values(), Reduce::kSum);
    find_what_is_usual();
    find_dark_days(tally);
  }

  void find_what_is_usual() {
    std::vector<double> logs;
    std::vector<int> shaped;
    int varying = 0;
    for (int customer = 0; customer < std::ssize(meters_); ++customer) {
      const Meter& meter = meters_[customer];
      if (meter.level == 0.0F || !counts(customer)) continue;
      logs.push_back(std::log(meter.level));
      varying += meter.varying_days > 0 ? 1 : 0;
      if (meter.shaped_days >= 14) shaped.push_back(customer);
    }
    sound_meters_ = static_cast<int>(logs.size());
    const double middle = median_of(logs);
    for (double& value : logs) value = std::abs(value - middle);
    // A handful of meters does not show what is usual.
    usual_ = {logs.size() < 10 ? 0.0 : std::exp(middle), 1.48 * median_of(logs),
              2 * varying > std::ssize(logs)};
    const std::size_t count = std::min(shaped.size(), kMostReferenceMeters);
    for (std::size_t at = 0; at < count; ++at)
      references_.push_back(meters_[shaped[at * shaped.size() / count]].shape);
    if (!keep_the_same_hours(references_)) references_.clear();
  }

  /// A failed collection is brief. Heaters that are all off in summer are not one.
  void find_dark_days(const Matrix<std::int64_t>& tally) {
    for (const int day : layers_) {
      if (tally(0, day) >= 10 && 2 * tally(1, day) > tally(0, day)) dark_days_.push_back(day);
    }
    if (10 * dark_days_.size() > layers_.size()) dark_days_.clear();
  }

  /// What a quarter of the meters have is their nature, as when all heaters are off from May. Without them,
  /// the
  /// sample would no longer stand for its population. For clocks, an eighth is enough.
  void drop_what_is_common(std::vector<Fault>& faults) const {
    for (const FaultKind kind : {FaultKind::kZero, FaultKind::kStep, FaultKind::kLevel,
                                 FaultKind::kClockChange, FaultKind::kClock}) {
      std::vector<Fault> alike = faults;
      std::erase_if(alike, [&](const Fault& fault) { return fault.kind != kind || !counts(fault.customer); });
      const int count = count_faulty(alike);
      if (count <= std::max(sound_meters_ / (kind == FaultKind::kClockChange ? 8 : 4), 2)) continue;
      std::erase_if(faults, [&](const Fault& fault) { return fault.kind == kind; });
      if (kind == FaultKind::kClockChange)
        faults.push_back(
            {-1, FaultKind::kManyClocks, static_cast<float>(count), layers_.front(), layers_.back()});
    }
  }

  const Panel& panel_;
  std::span<const int> layers_;
  const std::vector<bool>& set_aside_;
  /// For each of the layers.
  std::vector<bool> is_summer_time_;
  std::vector<Meter> meters_;
  int sound_meters_ = 0;
  UsualMeter usual_;
  std::vector<DayOutline> references_;
  std::vector<int> dark_days_;
};

}  // namespace

std::vector<Fault> screen(const Panel& panel, std::span<const int> layers,
                          const std::vector<bool>& set_aside) {
  return Screen(panel, layers, set_aside).run();
}

}  // namespace slpforge
