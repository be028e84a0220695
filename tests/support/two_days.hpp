// A small meter table with known readings.
#pragma once

#include <fmt/format.h>
#include <algorithm>
#include <string>

namespace slpforge::testing {

/// Wh in the hour with this number. Two days of them sum to kTwoDaysKwh.
inline int used_in(int hour) { return 100 + 10 * (hour * 7 % 24); }
/// Each day has all of 0 to 23 once: 2 * (2400 + 2760) Wh.
inline constexpr double kTwoDaysKwh = 10.32;

inline int sun_in(int hour) { return 20 * std::max(0, 25 - (hour % 24 - 12) * (hour % 24 - 12)); }

/// Hourly rows for 15 and 16 January 2024. A row's pattern may have, in braces:
/// - t and e for its start and end, d for its date, h for the number of its hour in the day, and n for its
/// own number;
/// - in kWh, u for what is used, a and b for two parts of that, day and night for its tariffs, and s for a
/// solar yield;
/// - wh for what is used in Wh, and r and q for a register at its start and at its end.
inline std::string two_days(const std::string& top, const std::string& pattern) {
  std::string text = top + "\n";
  int total = 5'000'000;
  for (int hour = 0; hour < 48; total += used_in(hour++)) {
    const auto time = [](int at) { return fmt::format("2024-01-{} {:02}:00", 15 + at / 24, at % 24); };
    const int used = used_in(hour);
    const int part = 10 * (hour % 5);
    const bool is_day = hour % 24 >= 7 && hour % 24 < 22;
    using fmt::arg;
    text += fmt::format(fmt::runtime(pattern + "\n"), arg("t", time(hour)), arg("e", time(hour + 1)),
                        arg("d", time(hour).substr(0, 10)), arg("h", hour % 24), arg("n", hour),
                        arg("u", used / 1e3), arg("a", part / 1e3), arg("b", (used - part) / 1e3),
                        arg("day", is_day ? used / 1e3 : 0.0), arg("night", is_day ? 0.0 : used / 1e3),
                        arg("s", sun_in(hour) / 1e3), arg("wh", used), arg("r", total / 1e3),
                        arg("q", (total + used) / 1e3));
  }
  return text;
}

}  // namespace slpforge::testing
