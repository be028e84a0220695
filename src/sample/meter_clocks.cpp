#include "sample/meter_clocks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace slpforge {
namespace {

/// In half hours.
struct DayPart {
  int first = 0;
  int end = kHalfHours;
};

constexpr std::array kShifts = {-2, -1, 1, 2};
constexpr int kDaysToASide = 35;
/// Correlations.
constexpr double kAlike = 0.8005;
constexpr double kMostAlike = 0.99;
/// Homes change their habits too. About one in a hundred does so this plainly in a year.
constexpr double kPlainShift = 0.8;
/// The night's timers often ignore summer time, and are no fault.
constexpr DayPart kWakingHours{14, 46};

/// The largest shift, in half hours.
constexpr int kReach = 4;

/// A sum of weeks, as its rises over two hours. The season moves a day's level and its swing, but hardly its
/// edges.
struct Stretch {
  int days = 0;
  /// From kReach before midnight to as long after the next.
  std::array<float, kHalfHours + 2 * kReach> rises = {};

  Stretch() = default;
  explicit Stretch(const MeterWeek& week) : days(week.days) {
    constexpr int kRise = 4;
    for (int at = 0; at < kRise; ++at)
      rises[kReach + at] = week.shape[at] - week.shape[kHalfHours - kRise + at];
    for (int at = kRise; at < kHalfHours; ++at) rises[kReach + at] = week.shape[at] - week.shape[at - kRise];
    std::copy_n(&rises[kHalfHours], kReach, rises.begin());
    std::copy_n(&rises[kReach], kReach, &rises[kHalfHours + kReach]);
  }

  void add(const Stretch& other, int times) {
    days += times * other.days;
    for (std::size_t at = 0; at < rises.size(); ++at)
      rises[at] += static_cast<float>(times) * other.rises[at];
  }
  [[nodiscard]] const float* later_by(int hours) const { return &rises[kReach + 2 * hours]; }
};

/// The parts of the day are whole multiples of its ways.
float product_over(DayPart part, const float* a, const float* b) {
  constexpr int kWays = 8;
  std::array<float, kWays> sums{};
  for (int first = part.first; first < part.end; first += kWays) {
#pragma omp simd
    for (int way = 0; way < kWays; ++way) sums[way] += a[first + way] * b[first + way];
  }
  return ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

/// The correlation of the edges of `a` with those of `b`, `hours` later.
double edge_likeness(const Stretch& a, const Stretch& b, int hours, DayPart part) {
  const double first = product_over(part, a.later_by(0), a.later_by(0));
  const double second = product_over(part, b.later_by(hours), b.later_by(hours));
  if (first <= 0.01 * a.days * a.days || second <= 0.01 * b.days * b.days) return 0.0;
  return std::clamp(product_over(part, a.later_by(0), b.later_by(hours)) / std::sqrt(first * second), 0.0,
                    kMostAlike);
}

struct Shift {
  int hours = 0;
  /// By how much it raises the likeness, as Fisher's z.
  double evidence = 0.0;
};

Shift shift_between(const Stretch& a, const Stretch& b, DayPart part) {
  static const double beyond_a_plain_shift = std::tanh(std::atanh(kMostAlike) - kPlainShift);
  Shift best;
  if (a.days < kDaysToASide || b.days < kDaysToASide) return best;
  const double unshifted = edge_likeness(a, b, 0, part);
  if (unshifted > beyond_a_plain_shift) return best;
  for (const int hours : kShifts) {
    const double shifted = edge_likeness(a, b, hours, part);
    if (shifted <= kAlike || shifted <= unshifted) continue;
    if (const double evidence = std::atanh(shifted) - std::atanh(unshifted); evidence > best.evidence)
      best = {hours, evidence};
  }
  return best;
}

/// The mean squared distance to the nearest tenth of the others.
double distance_to_alike(const DayOutline& own, int shift, std::span<const DayOutline> others) {
  std::array<float, kHalfHours / 2> shifted{};
  for (int hour = 0; hour < std::ssize(shifted); ++hour)
    shifted[hour] = own[(2 * (hour + shift) + kHalfHours) % kHalfHours];
  std::vector<float> distances(others.size(), 0.0F);
  for (std::size_t hour = 0; hour < shifted.size(); ++hour) {
    for (std::size_t other = 0; other < others.size(); ++other)
      distances[other] +=
          (shifted[hour] - others[other][2 * hour]) * (shifted[hour] - others[other][2 * hour]);
  }
  const auto end = distances.begin() + std::max<std::ptrdiff_t>(std::ssize(distances) / 10, 5);
  std::partial_sort(distances.begin(), end, distances.end());
  return std::accumulate(distances.begin(), end, 0.0) / static_cast<double>(end - distances.begin());
}

}  // namespace

std::optional<Fault> find_clock_change(int customer, std::span<const MeterWeek> weeks) {
  std::array<Stretch, 2> by_clock;
  Stretch before;
  Stretch after;
  for (const MeterWeek& week : weeks) by_clock[week.is_summer_time ? 1 : 0].add(Stretch(week), 1);
  for (const Stretch& stretch : by_clock) after.add(stretch, 1);
  std::optional<Fault> fault;
  double most = kPlainShift;
  const auto consider = [&](const Shift& shift, int from, int to) {
    if (shift.evidence <= most) return;
    most = shift.evidence;
    fault = {customer, FaultKind::kClockChange, static_cast<float>(shift.hours), from, to};
  };
  for (const MeterWeek& week : weeks) {
    consider(shift_between(before, after, {}), week.first_day, weeks.back().last_day);
    const Stretch own(week);
    before.add(own, 1);
    after.add(own, -1);
  }
  const auto in_summer = [](const MeterWeek& week) { return week.is_summer_time; };
  if (by_clock[1].days > 0) {
    consider(shift_between(by_clock[0], by_clock[1], kWakingHours),
             std::find_if(weeks.begin(), weeks.end(), in_summer)->first_day,
             std::find_if(weeks.rbegin(), weeks.rend(), in_summer)->last_day);
  }
  return fault;
}

bool keep_the_same_hours(std::span<const DayOutline> meters) {
  const auto stands_out_if_shifted = [&](const DayOutline& own) {
    return std::min(distance_to_alike(own, -1, meters), distance_to_alike(own, 1, meters)) >
           5.0 * distance_to_alike(own, 0, meters);
  };
  return meters.size() >= 20 &&
         2 * std::count_if(meters.begin(), meters.end(), stands_out_if_shifted) > std::ssize(meters);
}

std::optional<int> shift_against_others(const DayOutline& own, std::span<const DayOutline> others) {
  if (others.empty()) return std::nullopt;
  // It keeps flat days, which no shift changes, from being told apart by their noise.
  constexpr double kNoise = 3e-4;
  double least = distance_to_alike(own, 0, others) / 3.0;
  if (least <= kNoise) return std::nullopt;
  std::optional<int> found;
  for (const int hours : kShifts) {
    const double distance = distance_to_alike(own, hours, others) + kNoise;
    if (distance >= least) continue;
    least = distance;
    found = hours;
  }
  return found;
}

}  // namespace slpforge
