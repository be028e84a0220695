// From the local clock to UTC.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "calendar/time_zone.hpp"
#include "ingest/intake.hpp"

namespace slpforge {

/// Remembers the days that it has been asked about. One for each thread.
class LocalClock {
 public:
  explicit LocalClock(TimeZone zone) : zone_(std::move(zone)) {}

  /// Minutes from 1970, on the local clock and in UTC. Empty in an hour that was skipped or repeated, and at
  /// its end.
  std::optional<std::int64_t> to_utc(std::int64_t minute) {
    if (minute / kMinutesPerDay != day_) look_up(minute / kMinutesPerDay);
    return offset_ ? std::optional(minute - *offset_) : to_utc_on_a_change(minute);
  }
  /// Whether the day of the last call had no change of the clocks in it or near it.
  [[nodiscard]] bool was_steady() const { return offset_.has_value(); }

  /// Where a date starts, in UTC.
  [[nodiscard]] std::int64_t midnight(std::int64_t day) const;
  [[nodiscard]] ClockReading when(std::int64_t minute) const;

 private:
  void look_up(std::int64_t day);
  [[nodiscard]] std::optional<std::int64_t> to_utc_on_a_change(std::int64_t minute) const;

  TimeZone zone_;
  std::int64_t day_ = -1;
  std::optional<int> offset_;
  std::unordered_map<std::int64_t, std::optional<int>> offsets_;
};

/// The values for which LocalClock has no answer. They wait until the file has been read, as only then is it
/// known which end its stamps mark, and how often a customer has each.
class ChangeOfClocks {
 public:
  /// The value's minute is on the local clock. Its amount is NaN for an empty cell, which still counts as one
  /// pass through the hour. `day` is the date of its row.
  void add(const Route& route, int customer, const Value& value, std::int64_t day) {
    waiting_.push_back({route, customer, value, day});
  }

  /// For tables that give a time apart from its date, and may count it straight through the change: to 23:00
  /// or to 25:00. Each customer's day shows whether it does. Where it does not, `usually` decides.
  void count_through(Intake& intake, const LocalClock& clock, bool usually);

  /// A repeated time is the first pass when a customer has it for the first time or, if `newest_first`, for
  /// the last. A zero in a skipped hour is a filler.
  void resolve(Intake& intake, const LocalClock& clock, bool newest_first);

 private:
  struct Waiting {
    Route route;
    int customer;
    Value value;
    std::int64_t day;
  };

  std::vector<Waiting> waiting_;
};

}  // namespace slpforge
