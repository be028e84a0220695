#include "sample/screening.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>

#include "base/matrix.hpp"
#include "calendar/time_zone.hpp"
#include "engine/scan.hpp"
#include "sample/meter_clocks.hpp"
#include "sample/meter_days.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMostReferenceMeters = 200;

class Screen {
 public:
  Screen(const Panel& panel, std::span<const int> layers, const std::vector<bool>& set_aside)
      : panel_(panel), layers_(layers), set_aside_(set_aside) {
    const TimeZone zone(panel.layout().clock.timezone);
    for (const int layer : layers) {
      const Date date = panel.layout().date_of(layer);
      const bool is_summer_time = zone.is_summer_time(date);
      if (weeks_.empty() || week_of(date) != week_of(panel.layout().date_of(weeks_.back()[0])) ||
          is_summer_time != is_summer_time_.back()) {
        weeks_.emplace_back();
        is_summer_time_.push_back(is_summer_time);
      }
      weeks_.back().push_back(layer);
    }
    survey();
  }

  std::vector<Fault> run() {
    std::vector<std::vector<Fault>> by_customer(clock_changes_.size());
    std::vector<int> layers;
    std::set_difference(layers_.begin(), layers_.end(), dark_days_.begin(), dark_days_.end(),
                        std::back_inserter(layers));
    const ScanRequest request{kernels::Scan::kTotals, each_alone(layers)};
    scan_customers(panel_, {&request, 1}, [&](int customer, std::span<const Scanned> found) {
      const Meter& meter = meters_[customer];
      const std::vector<MeterDay> days = days_in(found[0], layers);
      std::vector<Fault>& faults = by_customer[customer - panel_.first_customer()] =
          find_level_faults(customer, days, dark_days_.empty() ? meter.level : median_level(days), usual_);
      if (const std::optional<Fault>& change = clock_changes_[customer - panel_.first_customer()]) {
        faults.push_back(*change);
      } else if (const std::optional<int> hours = shift_against_others(meter.shape, references_);
                 hours && meter.shaped_days >= 14 && !days.empty()) {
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

  [[nodiscard]] std::vector<MeterDay> days_in(const Scanned& totals, std::span<const int> layers) const {
    const float half = static_cast<float>(panel_.slots()) / 2.0F;
    std::vector<MeterDay> days(layers.size());
    std::size_t count = 0;
    for (std::size_t day = 0; day < layers.size(); ++day) {
      const float read = totals(day, kernels::kReadSlots);
      days[count] = {layers[day], totals(day, kernels::kSum) / read, totals(day, kernels::kLeast),
                     totals(day, kernels::kMost)};
      count += read >= half ? 1 : 0;
    }
    days.resize(count);
    return days;
  }

  [[nodiscard]] std::vector<MeterWeek> weeks_in(const Scanned& outlines) const {
    std::vector<MeterWeek> weeks;
    weeks.reserve(weeks_.size());
    for (std::size_t at = 0; at < weeks_.size(); ++at) {
      const auto days = static_cast<int>(outlines(at, kernels::kOutlinedDays));
      if (days == 0) continue;
      const int last = layers_[static_cast<std::size_t>(outlines(at, kernels::kLastOutlinedDay))];
      MeterWeek& week = weeks.emplace_back(MeterWeek{weeks_[at][0], last, is_summer_time_[at], days});
      for (std::size_t half = 0; half < week.shape.size(); ++half) week.shape[half] = outlines(at, half);
    }
    return weeks;
  }

  void survey() {
    meters_.resize(panel_.layout().customers.size());
    clock_changes_.resize(panel_.end_customer() - panel_.first_customer());
    // For each day: the meters that were read, and those of them that read zero.
    std::vector tallies(omp_get_max_threads(), Matrix<std::int64_t>(2, panel_.layout().days, 0));
    const std::array requests = {ScanRequest{kernels::Scan::kTotals, each_alone(layers_)},
                                 ScanRequest{kernels::Scan::kOutline, weeks_}};
    scan_customers(panel_, requests, [&](int customer, std::span<const Scanned> found) {
      const std::vector<MeterDay> days = days_in(found[0], layers_);
      const std::vector<MeterWeek> weeks = weeks_in(found[1]);
      clock_changes_[customer - panel_.first_customer()] = find_clock_change(customer, weeks);
      Meter& meter = meters_[customer];
      meter.level = static_cast<float>(median_level(days));
      for (const MeterWeek& week : weeks) {
        meter.shaped_days += week.days;
        for (std::size_t hour = 0; hour < meter.shape.size(); ++hour) meter.shape[hour] += week.shape[hour];
      }
      for (float& value : meter.shape) value /= static_cast<float>(std::max(meter.shaped_days, 1));
      if (meter.level == 0.0F || !counts(customer)) return;
      Matrix<std::int64_t>& tally = tallies[omp_get_thread_num()];
      for (const MeterDay& day : days) {
        meter.varying_days += day.is_constant() ? 0 : 1;
        ++tally(0, day.day);
        tally(1, day.day) += day.is_zero() ? 1 : 0;
      }
    });
    Matrix<std::int64_t>& tally = tallies[0];
    for (const Matrix<std::int64_t>& other : std::span(tallies).subspan(1))
      std::transform(other.values().begin(), other.values().end(), tally.values().begin(),
                     tally.values().begin(), std::plus<>());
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
  /// The layers of each week. A change of the clocks starts a new one.
  std::vector<std::vector<int>> weeks_;
  std::vector<bool> is_summer_time_;
  std::vector<Meter> meters_;
  /// For this rank's customers.
  std::vector<std::optional<Fault>> clock_changes_;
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
