#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ingest/import.hpp"
#include "ingest/spool.hpp"

namespace slpforge {

/// Sorts a customer's readings by time and drops exact duplicates, whose number it returns.
/// Refuses two values for one time.
std::int64_t put_in_order(std::vector<Reading>& readings, const Spool& spool, const std::string& customer);

/// How often neighbouring readings lie 1, 2, ... 60 minutes apart, at those indices. Longer steps count at 0.
using StepCounts = std::array<std::int64_t, 61>;
StepCounts count_steps(std::span<const Reading> readings);

/// The most frequent step of an hour or less, or 0 if nearly all steps are longer.
int usual_step(const StepCounts& counts);

/// The length in minutes of each reading's interval. It is the customer's usual step or, with too few
/// readings to tell, `fallback`. A meter can change its interval: a long run of another step sets a new
/// length, which holds across gaps until the next such run.
std::vector<int> interval_lengths(std::span<const Reading> readings, Stamp stamp, int fallback);

}  // namespace slpforge
