#include "customers/day_periods.hpp"

#include <algorithm>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

int parse_clock_time(std::string_view text, std::string_view place) {
  const std::size_t colon = text.find(':');
  const long long hour = parse_integer(text.substr(0, colon)).value_or(-1);
  const long long minute =
      colon == std::string_view::npos ? 0 : parse_integer(text.substr(colon + 1)).value_or(-1);
  if (hour < 0 || hour > 24 || minute < 0 || minute > (hour == 24 ? 0 : 59))
    refuse("{}: {} is not a time of day. Write it as 07:30.", place, quote(text));
  return static_cast<int>(60 * hour + minute) % kMinutesPerDay;
}

/// Troughs and peaks by turns. The pair of neighbours that differ least is dropped, until few and clear ones
/// are left.
std::vector<int> turning_points(std::span<const double> curve) {
  constexpr std::size_t kMostTurns = 6;
  constexpr double kClearShare = 0.05;
  const auto slots = static_cast<int>(curve.size());
  const auto [lowest, highest] = std::minmax_element(curve.begin(), curve.end());
  const auto start = static_cast<int>(lowest - curve.begin());
  std::vector<int> turns;
  bool rising = false;
  for (int slot = start; slot < start + slots; ++slot) {
    const double step = curve[(slot + 1) % slots] - curve[slot % slots];
    if (step == 0.0 || (step > 0.0) == rising) continue;
    turns.push_back(slot % slots);
    rising = !rising;
  }
  while (turns.size() > 2) {
    const auto swing = [&](std::size_t at) {
      return std::abs(curve[turns[at]] - curve[turns[(at + 1) % turns.size()]]);
    };
    std::size_t least = 0;
    for (std::size_t at = 1; at < turns.size(); ++at) least = swing(at) < swing(least) ? at : least;
    if (turns.size() <= kMostTurns && swing(least) >= kClearShare * (*highest - *lowest)) break;
    std::rotate(turns.begin(), turns.begin() + static_cast<std::ptrdiff_t>(least), turns.end());
    turns.erase(turns.begin(), turns.begin() + 2);
  }
  return turns;
}

}  // namespace

std::vector<DayPeriod> periods_from_starts(std::vector<int> starts) {
  std::sort(starts.begin(), starts.end());
  starts.erase(std::unique(starts.begin(), starts.end()), starts.end());
  std::vector<DayPeriod> periods;
  for (std::size_t at = 0; at < starts.size(); ++at)
    periods.push_back({starts[at], starts[(at + 1) % starts.size()]});
  return periods;
}

std::vector<DayPeriod> parse_periods(std::string_view text, std::string_view place) {
  std::vector<DayPeriod> periods;
  std::vector<int> starts;
  for (const std::string_view part : split(text, ",")) {
    const std::size_t dash = part.find('-');
    starts.push_back(parse_clock_time(trim(part.substr(0, dash)), place));
    if (dash != std::string_view::npos)
      periods.push_back({starts.back(), parse_clock_time(trim(part.substr(dash + 1)), place)});
  }
  if (starts.empty() || (!periods.empty() && periods.size() != starts.size()))
    refuse("{} is {}. Give ranges such as 07:00-09:00,22:30-01:00, or only their starts.", place,
           quote(text));
  if (periods.empty()) return periods_from_starts(starts);
  for (const DayPeriod& one : periods) {
    for (const DayPeriod& other : periods) {
      if (&one != &other && (other.from - one.from + kMinutesPerDay) % kMinutesPerDay < one.minutes())
        refuse("{}: {} and {} overlap. Shorten one.", place, one.text(), other.text());
    }
  }
  return periods;
}

Matrix<float> period_weights(std::span<const DayPeriod> periods, int slots) {
  const int slot_minutes = kMinutesPerDay / slots;
  Matrix<float> weights(periods.size(), slots, 0.0F);
  for (std::size_t period = 0; period < periods.size(); ++period) {
    for (int minute = 0; minute < periods[period].minutes(); ++minute)
      weights(period, (periods[period].from + minute) % kMinutesPerDay / slot_minutes) += 1.0F;
  }
  for (float& weight : weights.values()) weight /= static_cast<float>(slot_minutes);
  return weights;
}

std::vector<DayPeriod> propose_periods(std::span<const double> mean_day) {
  const auto slots = static_cast<int>(mean_day.size());
  const std::vector<int> turns = turning_points(mean_day);
  if (turns.size() < 2) return periods_from_starts({0, 360, 720, 1080});
  const std::vector<double> shares = turns.size() == 2 ? std::vector{1.0 / 3.0, 2.0 / 3.0} : std::vector{0.5};
  std::vector<int> starts;
  for (std::size_t turn = 0; turn < turns.size(); ++turn) {
    const double from = mean_day[turns[turn]];
    const double to = mean_day[turns[(turn + 1) % turns.size()]];
    for (const double share : shares) {
      int slot = turns[turn];
      while ((mean_day[slot] - from) / (to - from) < share) slot = (slot + 1) % slots;
      starts.push_back(slot * (kMinutesPerDay / slots));
    }
  }
  return periods_from_starts(starts);
}

}  // namespace slpforge
