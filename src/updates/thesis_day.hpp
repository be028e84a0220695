// Step 1 of Bock 2019, 5.3, as the thesis has it.
#pragma once

#include <cstdint>
#include <span>

#include "engine/day_reader.hpp"
#include "engine/scaling.hpp"
#include "updates/update_state.hpp"

namespace slpforge {

/// A day that is about to be kept. Lists by customer follow the reader's.
struct ArrivingDay {
  const DayRows& rows;
  /// 0 for a customer with too few readings.
  std::span<const std::uint32_t> fingerprints;
  /// The customers that the prototypes are found on.
  std::span<const int> sample;
  /// Each customer's place in the state.
  std::span<const int> places;
  /// It may be null. Where it has no value, that of the 365 days up to this one is taken.
  const CustomerYears* annual_kwh;
};

/// Divides the day's readings by annual consumption, and clusters them by weighted fuzzy c-means with the
/// Manhattan distance. The dynamization is one factor for the whole day, and so moves no membership: it is
/// divided out when the days are merged, by which time it is known. All ranks call this.
DayDigest thesis_digest(const UpdateState& state, const DayReader& reader, const ArrivingDay& day);

/// The partial Manhattan distances from a row to each centre, without the factor for gaps that they share.
std::vector<double> manhattan_distances(std::span<const float> row, const Matrix<float>& centres);

/// Those of fuzzy c-means. They sum to 1.
std::vector<double> memberships_at(std::vector<double> distances, double fuzzifier);

}  // namespace slpforge
