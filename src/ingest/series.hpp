// From one customer's readings to energy in intervals.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ingest/import.hpp"
#include "ingest/joined_spools.hpp"

namespace slpforge {

/// How often neighbouring readings lie 1, 2, ... 60 minutes apart, at those indices. Longer steps count at 0.
using StepCounts = std::array<std::int64_t, 61>;

/// The most frequent step of an hour or less, or 0 if nearly all steps are longer.
int usual_step(const StepCounts& counts);

/// Stands for the interval of a customer with few readings, until that of the others is known.
inline constexpr int kTooFewToTell = 61;

/// Whether kWh in the order of time rise as a register's do, and as no load does.
bool looks_cumulative(std::span<const double> values);

struct CustomerSeries {
  /// By meter and channel, in the order of time. Each reading has its start, its length and its energy.
  std::map<std::pair<int, std::string_view>, std::vector<Reading>> channels;
  StepCounts steps{};
  ReadingCounts counts;
};

/// A length that the file does not give is the channel's usual step or, with too few readings to tell,
/// `fallback`. A meter can change its interval: a long run of another step sets a new length, which holds
/// across gaps until the next such run.
CustomerSeries resolve_series(std::vector<Reading>& readings, const std::string& customer,
                              const JoinedSpools& spool, const ImportOptions& options, int fallback);

}  // namespace slpforge
