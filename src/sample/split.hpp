#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/panel.hpp"

namespace slpforge {

struct SplitOptions {
  /// The test period: from a date on, or these dates. With neither there is none.
  std::optional<Date> test_from;
  std::vector<Date> test_dates;
  /// Unusual days, which training leaves out. In the test period they still count.
  std::vector<Date> excluded_dates;
};

/// The days that have readings, as layers, by their use.
struct Split {
  std::vector<int> training;
  std::vector<int> test;
  /// The training days again, in two parts, to choose among the grid's cells. Of two years or more, the last
  /// is held out. Otherwise every fourth block of up to four weeks is, and with a single week nothing.
  std::vector<int> fitting;
  std::vector<int> held_out;
};

/// Refuses a split that leaves no training day, or a test period with no readings.
Split split_days(const Panel& panel, const SplitOptions& options);

/// The year with most of these days; of several, the latest.
int busiest_year(const Layout& layout, std::span<const int> layers);

/// The names of the months that have none of these days.
std::vector<std::string> unseen_months(const Layout& layout, std::span<const int> layers);

}  // namespace slpforge
