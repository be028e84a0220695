#include "sample/meter_days.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace slpforge {
namespace {

constexpr std::size_t kStuckDays = 3;
/// A house may be empty with its mains off, and then comes back.
constexpr std::size_t kZeroDaysAtTheEnd = 14;
constexpr std::size_t kZeroDaysBetween = 56;
/// An empty house can use a hundredth of its usual load, and no house thirty times that.
constexpr double kStepUp = 30.0;
constexpr double kStepDown = 300.0;
/// No day lies between the two levels of a step.
constexpr double kGapAtAStep = 4.0;

/// Calls `visit(first, end)` for each longest run of days that `belongs(first, day)`.
template <class Belongs, class Visit>
void for_each_run(std::span<const MeterDay> days, Belongs belongs, Visit visit) {
  for (std::size_t first = 0, end = 0; first < days.size(); first = std::max(end, first + 1)) {
    for (end = first; end < days.size() && belongs(days[first], days[end]);) ++end;
    if (end > first) visit(first, end);
  }
}

class MeterCheck {
 public:
  MeterCheck(int customer, std::span<const MeterDay> days, double level, const UsualMeter& usual)
      : customer_(customer), days_(days), level_(level), usual_(usual) {}

  std::vector<Fault> run() {
    bool has_constant_days = false;
    float lowest = INFINITY;
    float highest = 0.0F;
    for (const MeterDay& day : days_) {
      has_constant_days |= day.is_constant();
      lowest = day.mean > 0.0F && day.mean < lowest ? day.mean : lowest;
      highest = day.mean > highest ? day.mean : highest;
    }
    if (has_constant_days && usual_.varies) find_stuck();
    if (has_constant_days) find_zeros();
    if (usual_.level > 0.0 && !(highest > kStepUp * lowest && find_step())) find_odd_level();
    return faults_;
  }

 private:
  void add(FaultKind kind, double size, std::size_t first, std::size_t end) {
    faults_.push_back({customer_, kind, static_cast<float>(size), days_[first].day, days_[end - 1].day});
  }

  /// Whether most days with a load under this level are.
  [[nodiscard]] bool is_lively_under(double level) const {
    int balance = 0;
    for (const MeterDay& day : days_) {
      if (day.mean > 0.0F && day.mean < level) balance += day.is_lively() ? 1 : -1;
    }
    return balance > 0;
  }

  void find_stuck() {
    const double level = std::max(level_, usual_.level);
    const auto is_stuck = [](const MeterDay& first, const MeterDay& day) {
      return day.is_constant() && day.most != 0.0F && day.most == first.most;
    };
    for_each_run(days_, is_stuck, [&](std::size_t first, std::size_t end) {
      // The standby of an empty house can be steady too.
      if (end - first >= (days_[first].most < 0.1 * level ? kZeroDaysBetween : kStuckDays))
        add(FaultKind::kStuck, days_[first].most, first, end);
    });
  }

  void find_zeros() {
    // A heater or a holiday home reads zero as a habit.
    const auto with_load =
        std::count_if(days_.begin(), days_.end(), [](const MeterDay& day) { return !day.is_zero(); });
    const auto without_pause =
        std::count_if(days_.begin(), days_.end(), [](const MeterDay& day) { return day.least > 0.0F; });
    const bool has_base_load = 2 * without_pause > with_load;
    std::size_t longest_before = 0;
    for_each_run(
        days_, [](const MeterDay& /*first*/, const MeterDay& day) { return day.is_zero(); },
        [&](std::size_t first, std::size_t end) {
          const std::size_t length = end - first;
          const bool never_ends = end == days_.size() && length > 4 * longest_before &&
                                  length >= (has_base_load ? kZeroDaysAtTheEnd : kZeroDaysBetween);
          if (with_load > 0 && (never_ends || (has_base_load && length >= kZeroDaysBetween)))
            add(FaultKind::kZero, 0.0, first, end);
          longest_before = std::max(longest_before, length);
        });
  }

  bool find_step() {
    std::vector<double> levels;
    for (const MeterDay& day : days_) {
      if (day.mean > 0.0F) levels.push_back(day.mean);
    }
    std::sort(levels.begin(), levels.end());
    std::size_t gap = 0;
    double factor = 0.0;
    for (std::size_t at = 1; at < levels.size(); ++at) {
      if (levels[at] < kGapAtAStep * levels[at - 1]) continue;
      const double low = levels[(at - 1) / 2];
      const double high = levels[(at + levels.size()) / 2];
      // The level that lies further from other meters' is the wrong one.
      const bool is_up = high / usual_.level > usual_.level / low;
      const bool is_step =
          is_up ? high > kStepUp * std::max(low, usual_.level / 3.0) : high > kStepDown * low && at >= 7;
      if (!is_step || (factor > 1.0 && !is_up)) continue;
      gap = at;
      factor = is_up ? high / low : low / high;
    }
    if (gap == 0) return false;
    const auto is_wrong = [&](const MeterDay& /*first*/, const MeterDay& day) {
      return day.mean > 0.0F && (day.mean >= levels[gap]) == (factor > 1.0);
    };
    // Single readings are spikes, which have a rule of their own.
    if (std::all_of(days_.begin(), days_.end(),
                    [&](const MeterDay& day) { return !is_wrong(day, day) || day.most > 10.0F * day.mean; }))
      return false;
    if (factor < 1.0 && !is_lively_under(levels[gap])) return false;
    for_each_run(days_, is_wrong,
                 [&](std::size_t first, std::size_t end) { add(FaultKind::kStep, factor, first, end); });
    return true;
  }

  void find_odd_level() {
    const double factor = level_ / usual_.level;
    const double limit = std::clamp(std::exp(5.0 * usual_.spread), 100.0, 300.0);
    if (factor > limit || (factor < 1.0 / (3.0 * limit) && is_lively_under(INFINITY)))
      add(FaultKind::kLevel, factor, 0, days_.size());
  }

  int customer_;
  std::span<const MeterDay> days_;
  double level_;
  const UsualMeter& usual_;
  std::vector<Fault> faults_;
};

}  // namespace

double nth_least(std::span<double> values, std::size_t place) {
  // Quickselect without branches in its loop. The standard one mispredicts every other value.
  constexpr std::size_t kFew = 16;
  for (int round = 0; values.size() > kFew && round < 32; ++round) {
    const double pivot = std::clamp(values[values.size() / 2], std::min(values.front(), values.back()),
                                    std::max(values.front(), values.back()));
    std::size_t under = 0;
    for (double& value : values) {
      const double own = std::exchange(value, values[under]);
      values[under] = own;
      under += own < pivot ? 1 : 0;
    }
    if (under == 0) break;
    values = place < under ? values.first(under) : values.subspan(under);
    place -= place < under ? 0 : under;
  }
  std::nth_element(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(place), values.end());
  return values[place];
}

double median_of(std::vector<double> values) {
  return values.empty() ? 0.0 : nth_least(values, (values.size() - 1) / 2);
}

double median_level(std::span<const MeterDay> days) {
  std::vector<double> levels;
  levels.reserve(days.size());
  for (const MeterDay& day : days) {
    if (day.mean > 0.0F) levels.push_back(day.mean);
  }
  return median_of(std::move(levels));
}

std::vector<Fault> find_level_faults(int customer, std::span<const MeterDay> days, double level,
                                     const UsualMeter& usual) {
  return MeterCheck(customer, days, level, usual).run();
}

}  // namespace slpforge
