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

  /// The counts of more customers on the same dates.
  void add(const std::vector<DateCensus>& more);
  /// Sets the totals, once all customers have been counted.
  void total_up();
};

struct CensusRequest {
  int first_block = 0;
  int end_block = 0;
  /// For the blocks that threads count at one time. One is taken in any case.
  std::size_t memory_bytes = std::size_t{32} << 20U;
  /// If set, it is shown each block.
  MissingnessSample* sample = nullptr;
};

/// Counts some blocks, and leaves the other customers and the totals at 0.
Census count_blocks(const Source& source, const CensusRequest& request, Progress& progress);

/// Reads the whole source once.
Census take_census(const Source& source, Progress& progress, bool with_little_test = false);

}  // namespace slpforge
