#pragma once

#include <memory>
#include <string>
#include <vector>

#include "calendar/date.hpp"

namespace slpforge {

/// One slot of a local day, as it really happened.
struct Interval {
  Instant start;
  int slot = 0;
  /// The second time through this slot, after the clocks went back.
  bool second_pass = false;
};

/// When the clock showed a time.
struct ClockReading {
  enum class Kind { kUnique, kSkipped, kRepeated };
  Kind kind = Kind::kUnique;
  Instant first;   ///< By the offset before a change.
  Instant second;  ///< By the offset after it.
  Instant change;  ///< When the clocks changed, unless the time is unique.
};

/// A zone of the system's tz database.
class TimeZone {
 public:
  /// Refuses a name that the database does not have.
  explicit TimeZone(const std::string& name);

  [[nodiscard]] ClockReading when(Date date, std::chrono::seconds time_of_day) const;
  [[nodiscard]] Date date_at(Instant instant) const;
  [[nodiscard]] int hour_at(Instant instant) const;
  /// Whether the clocks are ahead of where they stand in winter, at noon.
  [[nodiscard]] bool is_summer_time(Date date) const;
  /// From UTC, in a year's winter.
  [[nodiscard]] std::chrono::seconds standard_offset(int year) const;
  /// A date's intervals in the order of time: 23, 24 or 25 hours of them.
  [[nodiscard]] std::vector<Interval> intervals(Date date, int slots) const;
  /// ISO 8601 with the offset, such as 2014-03-30T02:00:00+01:00.
  [[nodiscard]] std::string format(Instant instant) const;

 private:
  struct Rules;
  std::shared_ptr<const Rules> rules_;
};

/// Such as 2014-03-30T01:00:00Z.
std::string format_utc(Instant instant);

}  // namespace slpforge
