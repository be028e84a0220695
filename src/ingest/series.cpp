#include "ingest/series.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

constexpr int kHour = 60;
/// Steps that it takes to believe in an interval.
constexpr int kConvincingSteps = 8;

/// Gaps can imitate a coarser interval, though hardly for a whole day. Nothing imitates a finer one.
bool sets_length(int step, std::size_t steps, int usual) {
  if (step > kHour || kHour % step != 0) return false;
  if (step > usual) return static_cast<std::int64_t>(steps) * step >= kMinutesPerDay - kHour;
  return steps >= kConvincingSteps;
}

}  // namespace

std::int64_t put_in_order(std::vector<Reading>& readings, const Spool& spool, const std::string& customer) {
  const auto earlier = [](const Reading& a, const Reading& b) { return a.minute < b.minute; };
  if (!std::is_sorted(readings.begin(), readings.end(), earlier))
    std::stable_sort(readings.begin(), readings.end(), earlier);
  const auto repeats = [&](const Reading& a, const Reading& b) {
    if (a.minute != b.minute) return false;
    if (a.value == b.value && a.is_power == b.is_power) return true;
    refuse("{}: customer {} has {} for {}, but {} at {}. Remove the wrong one.", spool.place(b),
           quote(customer), b.value, format_utc(Instant(std::chrono::minutes(b.minute))), a.value,
           spool.place(a));
  };
  const auto end = std::unique(readings.begin(), readings.end(), repeats);
  const std::int64_t dropped = readings.end() - end;
  readings.erase(end, readings.end());
  return dropped;
}

StepCounts count_steps(std::span<const Reading> readings) {
  StepCounts counts{};
  for (std::size_t at = 1; at < readings.size(); ++at) {
    const int step = readings[at].minute - readings[at - 1].minute;
    ++counts[step <= kHour ? step : 0];
  }
  return counts;
}

int usual_step(const StepCounts& counts) {
  const auto* most = std::max_element(counts.begin() + 1, counts.end());
  return *most * 20 > counts[0] ? static_cast<int>(most - counts.begin()) : 0;
}

std::vector<int> interval_lengths(std::span<const Reading> readings, Stamp stamp, int fallback) {
  const StepCounts counts = count_steps(readings);
  const int own = usual_step(counts);
  const int usual = own > 0 && kHour % own == 0 && counts[own] >= kConvincingSteps ? own : fallback;

  // A stamp at the start gets the step after it, and one at the end the step before it. So the readings are
  // walked forwards for the one, and backwards for the other.
  const std::size_t size = readings.size();
  const auto index = [&](std::size_t at) { return stamp == Stamp::kStart ? at : size - 1 - at; };
  const auto step_after = [&](std::size_t at) {
    return std::abs(readings[index(at + 1)].minute - readings[index(at)].minute);
  };
  std::vector<int> lengths(size, usual);
  int current = usual;
  for (std::size_t begin = 0; begin + 1 < size;) {
    const int step = step_after(begin);
    std::size_t end = begin + 1;
    while (end + 1 < size && step_after(end) == step) ++end;
    if (sets_length(step, end - begin, usual) || (step == usual && step < current)) current = step;
    for (; begin < end; ++begin) lengths[index(begin)] = current;
    lengths[index(end)] = current;
  }
  return lengths;
}

}  // namespace slpforge
