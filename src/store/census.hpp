#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "slpforge/progress.hpp"
#include "store/layout.hpp"
#include "store/missingness.hpp"

namespace slpforge {

struct CustomerCensus {
  std::int64_t readings = 0;
  double kwh = 0.0;
  std::optional<Instant> first_start;
  std::optional<Instant> last_start;
  /// Runs of missing intervals between the first reading and the last, and the intervals in the longest.
  std::int64_t gaps = 0;
  std::int64_t longest_gap = 0;
};

struct DateCensus {
  std::int64_t readings = 0;
  /// The readings that there would be if every customer had all.
  std::int64_t possible = 0;
};

/// What a set of readings holds, and where its gaps are.
struct Census {
  std::vector<CustomerCensus> customers;
  std::vector<DateCensus> dates;
  std::int64_t readings = 0;
  std::int64_t negative_readings = 0;
  double total_kwh = 0.0;
  /// Of all intervals that the dates really had, for all customers.
  double missing_share = 0.0;
  std::optional<Instant> first_start;
  std::optional<LittleTest> little;
};

/// Reads the source once, a block at a time.
Census take_census(const Source& source, Progress& progress, bool with_little_test = false);

}  // namespace slpforge
