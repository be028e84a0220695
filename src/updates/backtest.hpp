#pragma once

#include <array>
#include <span>
#include <vector>

#include "scoring/errors.hpp"
#include "updates/update_state.hpp"
#include "weather/zones.hpp"

namespace slpforge {

enum class Policy {
  kUpdated,    ///< The model of update, from the history before each period.
  kFrozen,     ///< That of the first period, kept.
  kRederived,  ///< That of derive, with its whole grid, from the readings of the same history.
};

inline constexpr std::array kPolicies = {Policy::kUpdated, Policy::kFrozen, Policy::kRederived};

template <>
struct NamesOf<Policy> {
  static constexpr std::array kNames = {"updated", "frozen", "rederived"};
};

struct BacktestPeriod {
  Date from;
  Date to;
  std::array<Score, kPolicies.size()> scores;
};

/// The rolling experiment of Bock 2019, 5.4. The first period starts with a month, after a full history or
/// half of the source's days; each lasts `months`. The state has been fed the source, and refreshed.
std::vector<BacktestPeriod> backtest(const UpdateState& state, const Source& source, int months,
                                     const Engine& engine, const WeatherInput& weather = {});

/// Over all periods, weighted by their consumption.
double overall_error(std::span<const BacktestPeriod> periods, Policy policy, ErrorKind kind);

}  // namespace slpforge
