#include "ingest/local_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>

namespace slpforge {
namespace {

using ClockKind = ClockReading::Kind;

}  // namespace

ClockReading LocalClock::when(std::int64_t minute) const {
  return zone_.when(Date(Days(minute / kMinutesPerDay)), std::chrono::minutes(minute % kMinutesPerDay));
}

std::int64_t LocalClock::midnight(std::int64_t day) const {
  // The clocks can skip midnight, and have skipped whole dates.
  const ClockReading clock = zone_.when(Date(Days(day)), std::chrono::seconds(0));
  return minute_of(clock.kind == ClockKind::kSkipped ? clock.change : clock.first);
}

void LocalClock::look_up(std::int64_t day) {
  const auto [entry, is_new] = offsets_.try_emplace(day_ = day);
  if (is_new) {
    const auto offset_at = [&](std::int64_t minute) {
      return static_cast<int>(minute - minute_of(when(minute).first));
    };
    const int before = offset_at(std::max<std::int64_t>(day * kMinutesPerDay - 180, 0));
    if (before == offset_at((day + 1) * kMinutesPerDay + 180)) entry->second = before;
  }
  offset_ = entry->second;
}

std::optional<std::int64_t> LocalClock::to_utc_on_a_change(std::int64_t minute) const {
  const ClockReading clock = when(minute);
  return clock.kind == ClockKind::kUnique && when(minute - 1).kind == ClockKind::kUnique
             ? std::optional(minute_of(clock.first))
             : std::nullopt;
}

void ChangeOfClocks::count_through(Intake& intake, const LocalClock& clock, bool usually) {
  const auto key = [](const Waiting& one) { return std::tuple(one.customer, one.route.series, one.day); };
  std::stable_sort(waiting_.begin(), waiting_.end(),
                   [&](const Waiting& a, const Waiting& b) { return key(a) < key(b); });
  std::int64_t step = 60;
  const auto end_of = [&](const Waiting& one) {
    return one.value.minute - one.day * kMinutesPerDay + (intake.report().stamp == Stamp::kEnd ? 0 : step);
  };
  std::vector<Waiting> by_clock;
  for (auto begin = waiting_.begin(), end = begin; begin != waiting_.end(); begin = end) {
    end = std::find_if(begin, waiting_.end(), [&](const Waiting& one) { return key(one) != key(*begin); });
    const std::int64_t midnight = clock.midnight(begin->day);
    const std::int64_t length = clock.midnight(begin->day + 1) - midnight;
    step = begin->value.length > 0 ? begin->value.length : 60;
    for (const Waiting& one : std::span(begin, end)) step = std::gcd(step, one.value.minute);
    std::int64_t last = 0;
    std::int64_t count = 0;
    for (const Waiting& one : std::span(begin, end)) {
      // Zeros past the day's end fill the columns that it does not have.
      if (std::isnan(one.value.amount) || (one.value.amount == 0.0 && end_of(one) > length)) continue;
      last = std::max(last, end_of(one));
      ++count;
    }
    const bool is_full = count * step == last;
    const bool counts_through =
        length > kMinutesPerDay
            ? last > kMinutesPerDay || (usually && !(is_full && last == kMinutesPerDay))
            : length < kMinutesPerDay && last <= length && (usually || (is_full && last == length));
    for (Waiting one : std::span(begin, end)) {
      if (end_of(one) > (counts_through ? length : kMinutesPerDay)) {
        if (!std::isnan(one.value.amount) && one.value.amount != 0.0)
          intake.reject(one.value.line,
                        fmt::format("{} has no such interval. Correct it.", format_date(Date(Days(one.day)))),
                        "");
      } else if (!counts_through) {
        by_clock.push_back(one);
      } else if (!std::isnan(one.value.amount)) {
        one.value.minute += midnight - one.day * kMinutesPerDay;
        intake.add(
            one.route, [&] { return one.customer; }, one.value);
      }
    }
  }
  waiting_ = std::move(by_clock);
}

void ChangeOfClocks::resolve(Intake& intake, const LocalClock& clock, bool newest_first) {
  const auto key = [](const Waiting& one) {
    return std::tuple(one.customer, one.route.series, one.value.minute);
  };
  std::stable_sort(waiting_.begin(), waiting_.end(),
                   [&](const Waiting& a, const Waiting& b) { return key(a) < key(b); });
  const bool marks_ends = intake.report().stamp == Stamp::kEnd;
  // The values of one's customer and channel at the other end of the hour.
  const auto across = [&](Waiting one, int minutes) {
    one.value.minute += minutes;
    const auto [begin, end] =
        std::equal_range(waiting_.begin(), waiting_.end(), one,
                         [&](const Waiting& a, const Waiting& b) { return key(a) < key(b); });
    return std::span(begin, end);
  };

  for (std::size_t first = 0; first < waiting_.size();) {
    const std::span<Waiting> same = across(waiting_[first], 0);
    first += same.size();
    ClockReading now = clock.when(same[0].value.minute);
    const ClockReading before = clock.when(same[0].value.minute - 1);
    // Some files name the moment of the change by the hour's end, and not by its start again.
    if (now.kind == ClockKind::kUnique && before.kind == ClockKind::kRepeated && same.size() > 1 &&
        across(same[0], -60).size() < 2)
      now = {ClockKind::kRepeated, before.first + std::chrono::minutes(1), now.first};
    // An interval may end at the very moment at which the clocks jump, by either clock.
    const bool ends_at_jump = marks_ends && now.kind == ClockKind::kSkipped && now.first == now.change;
    const std::span<Waiting> twins =
        ends_at_jump ? across(same[0], 60)
        : marks_ends && before.kind == ClockKind::kSkipped && now.kind == ClockKind::kUnique
            ? across(same[0], -60)
            : std::span<Waiting>();
    const bool gives_way = !twins.empty() && !std::isnan(twins[0].value.amount) &&
                           (ends_at_jump || twins[0].value.amount != 0.0);

    for (std::size_t index = 0; index < same.size(); ++index) {
      Value value = same[index].value;
      const bool is_filler =
          value.amount == 0.0 && ((now.kind == ClockKind::kSkipped && !ends_at_jump) || gives_way);
      if (std::isnan(value.amount) || is_filler) continue;
      if (now.kind == ClockKind::kSkipped && !ends_at_jump) {
        intake.reject(value.line,
                      fmt::format("{} {} did not exist in {}, as the clocks went forward. If the stamps are "
                                  "UTC or standard time, pass `file_timezone`.",
                                  format_date(Date(Days(value.minute / kMinutesPerDay))),
                                  format_time(static_cast<int>(value.minute % kMinutesPerDay)),
                                  intake.report().timezone),
                      "");
        continue;
      }
      const bool is_second =
          now.kind == ClockKind::kRepeated && same.size() > 1 && (index % 2 == 1) != newest_first;
      value.minute = minute_of(is_second ? now.second : now.first);
      intake.add(
          same[index].route, [&] { return same[index].customer; }, value);
    }
  }
  waiting_.clear();
}

}  // namespace slpforge
