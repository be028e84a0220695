#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/matrix.hpp"
#include "calendar/date.hpp"

namespace slpforge {

/// A stretch of the day, in minutes from midnight. One that ends before it starts runs over midnight.
struct DayPeriod {
  int from = 0;
  int to = 0;

  [[nodiscard]] int minutes() const { return (to - from + kMinutesPerDay - 1) % kMinutesPerDay + 1; }
  /// Such as "22:30-01:00".
  [[nodiscard]] std::string text() const { return format_time(from) + "-" + format_time(to); }
  bool operator==(const DayPeriod&) const = default;
};

/// Each runs to the start of the next, and the last to that of the first.
std::vector<DayPeriod> periods_from_starts(std::vector<int> starts);

/// Ranges such as "07:00-09:00,22:30-01:00", or their starts alone. Refuses periods that overlap. `place`
/// starts the message.
std::vector<DayPeriod> parse_periods(std::string_view text, std::string_view place);

/// [period][slot]: how much of the slot lies in the period.
Matrix<float> period_weights(std::span<const DayPeriod> periods, int slots);

/// Up to six periods, one round each clear trough and peak of a mean day. They meet halfway up the slopes. A
/// day with one peak gets its two slopes as periods too, and a flat one four equal periods.
std::vector<DayPeriod> propose_periods(std::span<const double> mean_day);

}  // namespace slpforge
