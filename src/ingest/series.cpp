#include "ingest/series.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <iterator>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

#include "base/fail.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/intake.hpp"

namespace slpforge {
namespace {

constexpr int kHour = 60;
/// Steps that it takes to believe in an interval.
constexpr int kConvincingSteps = 8;

constexpr std::size_t kLongStretch = 24;
/// Of one reading, that are compared with each other.
constexpr std::size_t kMostVersions = 64;

/// Gaps can imitate a coarser interval, though hardly for a whole day, or between stretches that have none.
/// Nothing imitates a finer one.
bool sets_length(int step, std::size_t steps, int usual, bool lies_between_stretches) {
  if (step > kHour || kHour % step != 0) return false;
  if (step > usual && !lies_between_stretches)
    return static_cast<std::int64_t>(steps) * step >= kMinutesPerDay - kHour;
  return steps >= (lies_between_stretches ? kConvincingSteps / 2 : kConvincingSteps);
}

StepCounts count_steps(std::span<const Reading> readings) {
  StepCounts counts{};
  for (std::size_t at = 1; at < readings.size(); ++at) {
    const int step = readings[at].minute - readings[at - 1].minute;
    ++counts[step <= kHour ? step : 0];
  }
  return counts;
}

void infer_lengths(std::span<Reading> readings, Stamp stamp, int usual) {
  // A stamp at the start gets the step after it, and one at the end the step before it. So the readings are
  // walked forwards for the one, and backwards for the other.
  const std::size_t size = readings.size();
  const auto at = [&](std::size_t index) -> Reading& {
    return readings[stamp == Stamp::kStart ? index : size - 1 - index];
  };
  const auto step_after = [&](std::size_t index) {
    return std::abs(at(index + 1).minute - at(index).minute);
  };
  const auto set = [&](std::size_t index, int length) {
    if (at(index).length == 0) at(index).length = static_cast<std::uint32_t>(length) & 63U;
  };
  // From this reading on, the steps are even for a while.
  const auto starts_stretch = [&](std::size_t first) {
    std::size_t end = first + 1;
    while (end + 1 < size && end - first < kLongStretch && step_after(end) == step_after(first)) ++end;
    return end - first == kLongStretch;
  };
  int current = usual;
  for (std::size_t begin = 0; begin + 1 < size;) {
    const int step = step_after(begin);
    std::size_t end = begin + 1;
    while (end + 1 < size && step_after(end) == step) ++end;
    const bool lies_between_stretches =
        (begin == 0 || (begin >= kLongStretch && starts_stretch(begin - kLongStretch))) &&
        (end + 1 == size || starts_stretch(end)) && end - begin + 1 < size;
    if (sets_length(step, end - begin, usual, lies_between_stretches) || (step == usual && step < current))
      current = step;
    for (; begin < end; ++begin) set(begin, current);
  }
  if (size > 0) set(size - 1, current);
}

/// A register's reading, with all its digits.
struct Total : Reading {
  double total = 0.0;
};

double amount_of(const Reading& reading) { return reading.value; }
double amount_of(const Total& reading) { return reading.total; }

class Resolver {
 public:
  Resolver(const std::string& customer, const JoinedSpools& spool, const ImportOptions& options, int fallback)
      : customer_(customer), spool_(spool), options_(options), fallback_(fallback) {}

  CustomerSeries run(std::vector<Reading>& readings) {
    // Files that mean the same by their values are looked at together, as each alone may be too short.
    using Key = std::tuple<std::pair<int, std::string_view>, Series::Kind, Stamp>;
    std::map<Key, std::vector<Reading>> groups;
    for (auto begin = readings.begin(); begin != readings.end();) {
      const Series& series = spool_.series_of(*begin);
      const std::uint32_t last = begin->series + (series.kind == Series::Kind::kRegister ? 1 : 0);
      const auto end = std::find_if(begin, readings.end(), [&](const Reading& one) {
        return one.series < begin->series || one.series > last;
      });
      std::vector<Reading>& group =
          groups[{{series.meter, series.channel},
                  series.kind,
                  series.kind == Series::Kind::kRegister ? Stamp::kStart : series.stamp}];
      if (end - begin == std::ssize(readings)) {
        group.swap(readings);
        break;
      }
      group.insert(group.end(), begin, end);
      begin = end;
    }
    for (auto& [key, group] : groups) {
      const auto& [name, kind, stamp] = key;
      if (kind == Series::Kind::kRegister) {
        group = differences(group);
      } else {
        to_intervals(group, kind, stamp);
      }
      std::vector<Reading>& channel = result_.channels[name];
      if (channel.empty()) {
        channel.swap(group);
      } else {
        channel.insert(channel.end(), group.begin(), group.end());
        put_in_order(channel);
      }
    }
    return std::move(result_);
  }

 private:
  /// Sorts by time, and leaves one reading for each.
  template <class One>
  void put_in_order(std::vector<One>& readings) {
    if (std::adjacent_find(readings.begin(), readings.end(),
                           [](const One& a, const One& b) { return a.minute >= b.minute; }) == readings.end())
      return;
    std::stable_sort(readings.begin(), readings.end(),
                     [](const One& a, const One& b) { return a.minute < b.minute; });
    std::size_t clashes = 0;
    for (std::size_t at = 1; at < readings.size(); ++at)
      clashes +=
          readings[at].minute == readings[at - 1].minute && readings[at].value != readings[at - 1].value ? 1
                                                                                                         : 0;
    is_doubled_ = clashes >= 12 && 3 * clashes > readings.size();
    auto kept = readings.begin();
    for (auto begin = readings.begin(); begin != readings.end();) {
      const auto end =
          std::find_if(begin, readings.end(), [&](const One& one) { return one.minute != begin->minute; });
      if (const std::optional<One> chosen = choose(std::span(begin, end))) *kept++ = *chosen;
      begin = end;
    }
    readings.erase(kept, readings.end());
  }

  /// Moves the readings that nothing replaces to the front, and counts them. A later message replaces an
  /// earlier one. On the day that a meter is exchanged, each has zeros for the other's hours.
  template <class One>
  std::size_t latest_first(std::span<One> rivals) {
    if (!spool_.series_of(rivals[0]).issues || rivals.size() > kMostVersions) return rivals.size();
    const auto replaces = [&](const One& a, const One& b) {
      if (std::isnan(a.value) || std::isnan(b.value) || amount_of(a) == amount_of(b)) return false;
      const Issue own = spool_.issue_of(a);
      const Issue other = spool_.issue_of(b);
      if (own.meter != other.meter && !own.meter.empty() && !other.meter.empty()) return b.value == 0.0F;
      return other.second > 0 && own.second > other.second;
    };
    std::vector<One> kept;
    std::copy_if(rivals.begin(), rivals.end(), std::back_inserter(kept), [&](const One& one) {
      return std::none_of(rivals.begin(), rivals.end(),
                          [&](const One& other) { return replaces(other, one); });
    });
    if (kept.empty()) return rivals.size();
    result_.counts.replaced += std::ssize(rivals) - std::ssize(kept);
    std::copy(kept.begin(), kept.end(), rivals.begin());
    return kept.size();
  }

  /// Where most times have two values, the file has two series, and dropping one of each pair would mix them.
  template <class One>
  [[nodiscard]] std::string advice_on(const One& a, const One& b) const {
    if (is_doubled_ && spool_.series_of(a).file == spool_.series_of(b).file)
      return "Most of its times have several values, so the file holds several meters or channels. Name the "
             "column that tells them apart with `customer_column` or `channel_column`";
    return "Remove the wrong one, or pass `conflicts` first, last or drop";
  }

  template <class One>
  std::optional<One> choose(std::span<One> rivals) {
    rivals = rivals.first(latest_first(rivals));
    One chosen = rivals[0];
    bool differ = false;
    for (const One& other : rivals.subspan(1)) {
      if (std::isnan(chosen.value) ||
          std::isnan(other.value)) {  // A value that counts replaces one that does not.
        chosen = std::isnan(chosen.value) ? other : chosen;
      } else if (amount_of(other) == amount_of(chosen) &&
                 (other.length == chosen.length || other.length == 0 || chosen.length == 0)) {
        ++result_.counts.duplicates;
      } else if (options_.conflicts == Conflicts::kRefuse) {
        refuse("{}: customer {} has {:.9g} for {}, but {:.9g} at {}. {}.", spool_.place(other),
               quote(customer_), shown(other), format_utc(Instant(std::chrono::minutes(other.minute))),
               shown(chosen), spool_.place(chosen), advice_on(other, chosen));
      } else {
        differ = true;
        if (options_.conflicts == Conflicts::kLast) chosen = other;
      }
    }
    result_.counts.conflicts += differ ? 1 : 0;
    if (!differ || options_.conflicts != Conflicts::kDrop) return chosen;
    chosen.value = kMissing;
    return std::is_same_v<One, Total> ? std::nullopt : std::optional(chosen);
  }

  /// Without the digits that a float has made up.
  static double shown(const Reading& reading) {
    return parse_double(fmt::format("{}", reading.value)).value_or(0.0);
  }
  static double shown(const Total& reading) { return reading.total; }

  void set_lengths(std::vector<Reading>& readings, Stamp stamp) {
    StepCounts counts = count_steps(readings);
    const bool all_given =
        std::all_of(readings.begin(), readings.end(), [](const Reading& one) { return one.length > 0; });
    if (all_given && !readings.empty()) (counts = {})[readings[0].length] = std::ssize(readings);
    std::transform(counts.begin(), counts.end(), result_.steps.begin(), result_.steps.begin(), std::plus<>());
    if (all_given) return;
    const int own = usual_step(counts);
    if (readings.size() > 24 && own == 0) refuse("{}: {}", spool_.place(readings[1]), kTooCoarse);
    infer_lengths(readings, stamp,
                  own > 0 && kHour % own == 0 && counts[own] >= kConvincingSteps ? own : fallback_);
  }

  void to_intervals(std::vector<Reading>& readings, Series::Kind kind, Stamp stamp) {
    put_in_order(readings);
    set_lengths(readings, stamp);
    if (kind == Series::Kind::kEnergy && !options_.registers) {
      std::vector<double> values;
      for (const Reading& reading : std::span(readings).first(std::min<std::size_t>(readings.size(), 500)))
        values.push_back(reading.value);
      if (looks_cumulative(values))
        refuse(
            "{}: the values of customer {} keep rising, as a register's do. Pass `register_` yes if they are "
            "running totals, and `register_` no if not.",
            spool_.place(readings[0]), quote(customer_));
    }
    if (kind == Series::Kind::kEnergy && stamp == Stamp::kStart) return;
    for (Reading& reading : readings) {
      if (stamp == Stamp::kEnd)
        reading.minute -= reading.length == kTooFewToTell ? 1 : static_cast<std::int32_t>(reading.length);
      if (kind == Series::Kind::kPower)
        reading.value = static_cast<float>(reading.value * (reading.length / 60.0));
    }
  }

  /// What a register gains across a gap cannot be placed, and is left out.
  std::vector<Reading> differences(const std::vector<Reading>& halves) {
    std::vector<Total> totals;
    for (std::size_t at = 0; at + 1 < halves.size(); at += 2)
      totals.push_back({halves[at], static_cast<double>(halves[at].value) + halves[at + 1].value});
    put_in_order(totals);
    std::vector<Reading> readings(totals.begin(), totals.end());
    set_lengths(readings, Stamp::kStart);
    std::vector<Reading> intervals;
    std::int64_t resets = 0;
    for (std::size_t at = 0; at + 1 < totals.size(); ++at) {
      if (totals[at + 1].total < totals[at].total) {
        ++resets;
        // A register that comes back to where it was has not been reset, but misread.
        std::size_t back = at + 1;
        while (back + 1 < totals.size() && totals[back + 1].total == totals[at + 1].total) ++back;
        if (back + 1 < totals.size() && totals[back + 1].total >= totals[at].total) at = back;
      } else if (const int length = readings[at].length;
                 length == kTooFewToTell || totals[at + 1].minute - totals[at].minute == length) {
        intervals.push_back(readings[at]);
        intervals.back().value =
            static_cast<float>(std::round((totals[at + 1].total - totals[at].total) * 1e7) / 1e7);
      }
    }
    if (!options_.registers && resets > 2 && 10 * resets > std::ssize(totals))
      refuse(
          "{}: the values are named like a register's, but often fall. Pass `register_` no if each is one "
          "interval's energy, and `register_` yes if not.",
          spool_.place(readings[0]));
    result_.counts.register_resets += resets;
    return intervals;
  }

  const std::string& customer_;
  const JoinedSpools& spool_;
  const ImportOptions& options_;
  int fallback_;
  bool is_doubled_ = false;
  CustomerSeries result_;
};

}  // namespace

int usual_step(const StepCounts& counts) {
  const auto* most = std::max_element(counts.begin() + 1, counts.end());
  return *most * 20 > counts[0] ? static_cast<int>(most - counts.begin()) : 0;
}

bool looks_cumulative(std::span<const double> values) {
  std::vector<double> rises;
  std::size_t falls = 0;
  for (std::size_t at = 1; at < values.size(); ++at) {
    if (values[at] > values[at - 1]) rises.push_back(values[at] - values[at - 1]);
    falls += values[at] < values[at - 1] ? 1 : 0;
  }
  if (values.size() < 12 || 3 * rises.size() < values.size() || falls > values.size() / 40) return false;
  const auto [least, most] = std::minmax_element(rises.begin(), rises.end());
  const double mean = std::accumulate(rises.begin(), rises.end(), 0.0) / static_cast<double>(rises.size());
  // Even steps from near 0 could also be a load that grows.
  return values[0] > std::max(200.0 * mean, 100.0) ||
         (values.size() >= 48 && *most > 1.5 * *least && (falls == 0 || *most > 1.5 * mean));
}

CustomerSeries resolve_series(std::vector<Reading>& readings, const std::string& customer,
                              const JoinedSpools& spool, const ImportOptions& options, int fallback) {
  return Resolver(customer, spool, options, fallback).run(readings);
}

}  // namespace slpforge
