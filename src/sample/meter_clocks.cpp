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
/// A correlation of 0.8.
constexpr double kAlike = 1.1;
/// Homes change their habits too. About one in a hundred does so this plainly in a year.
constexpr double kPlainShift = 0.8;
/// The night's timers often ignore summer time, and are no fault.
constexpr DayPart kWakingHours{14, 46};

/// A sum of weeks.
struct Stretch {
  int days = 0;
  DayOutline sum = {};

  void add(const MeterWeek& week, int times) {
    days += times * week.days;
    for (std::size_t hour = 0; hour < sum.size(); ++hour)
      sum[hour] += static_cast<float>(times) * week.shape[hour];
  }
  /// Over two hours. The season moves a day's level and its swing, but hardly its edges.
  [[nodiscard]] double rise(int at) const {
    return sum[(at + kHalfHours) % kHalfHours] - sum[(at + kHalfHours - 4) % kHalfHours];
  }
};

/// Of the edges of `a` with those of `b`, `hours` later, as Fisher's z.
double edge_likeness(const Stretch& a, const Stretch& b, int hours, DayPart part) {
  double both = 0.0;
  double first = 0.0;
  double second = 0.0;
  for (int at = part.first; at < part.end; ++at) {
    both += a.rise(at) * b.rise(at + 2 * hours);
    first += a.rise(at) * a.rise(at);
    second += b.rise(at + 2 * hours) * b.rise(at + 2 * hours);
  }
  const bool has_edges = first > 0.01 * a.days * a.days && second > 0.01 * b.days * b.days;
  return has_edges ? std::atanh(std::clamp(both / std::sqrt(first * second), 0.0, 0.99)) : 0.0;
}

struct Shift {
  int hours = 0;
  /// By how much it raises the likeness.
  double evidence = 0.0;
};

Shift shift_between(const Stretch& a, const Stretch& b, DayPart part) {
  Shift best;
  if (a.days < kDaysToASide || b.days < kDaysToASide) return best;
  const double unshifted = edge_likeness(a, b, 0, part);
  for (const int hours : kShifts) {
    const double shifted = edge_likeness(a, b, hours, part);
    if (shifted > kAlike && shifted - unshifted > best.evidence) best = {hours, shifted - unshifted};
  }
  return best;
}

/// The mean squared distance to the nearest tenth of the others.
double distance_to_alike(const DayOutline& own, int shift, std::span<const DayOutline> others) {
  std::vector<double> distances;
  for (const DayOutline& other : others) {
    double& distance = distances.emplace_back(0.0);
    for (int at = 0; at < kHalfHours; at += 2)
      distance += std::pow(own[(at + 2 * shift + kHalfHours) % kHalfHours] - other[at], 2);
  }
  std::sort(distances.begin(), distances.end());
  const std::size_t count = std::max<std::size_t>(distances.size() / 10, 5);
  return std::accumulate(distances.begin(), distances.begin() + static_cast<std::ptrdiff_t>(count), 0.0) /
         static_cast<double>(count);
}

}  // namespace

std::optional<Fault> find_clock_change(int customer, std::span<const MeterWeek> weeks) {
  std::array<Stretch, 2> by_clock;
  Stretch before;
  Stretch after;
  for (const MeterWeek& week : weeks) {
    by_clock[week.is_summer_time ? 1 : 0].add(week, 1);
    after.add(week, 1);
  }
  std::optional<Fault> fault;
  double most = kPlainShift;
  const auto consider = [&](const Shift& shift, int from, int to) {
    if (shift.evidence <= most) return;
    most = shift.evidence;
    fault = {customer, FaultKind::kClockChange, static_cast<float>(shift.hours), from, to};
  };
  for (const MeterWeek& week : weeks) {
    consider(shift_between(before, after, {}), week.first_day, weeks.back().last_day);
    before.add(week, 1);
    after.add(week, -1);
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
  double least = distance_to_alike(own, 0, others) / 3.0;
  std::optional<int> found;
  for (const int hours : kShifts) {
    // The second part keeps flat days, which no shift changes, from being told apart by their noise.
    const double distance = distance_to_alike(own, hours, others) + 3e-4;
    if (distance >= least) continue;
    least = distance;
    found = hours;
  }
  return found;
}

}  // namespace slpforge
