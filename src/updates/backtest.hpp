#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "scoring/errors.hpp"
#include "updates/refit.hpp"

namespace slpforge {

enum class Policy {
  kUpdated,    ///< The model of update, from the history before each period.
  kFrozen,     ///< That of the first period, kept.
  kRederived,  ///< That of derive, in the same recipe, from the readings of the same history.
};

inline constexpr std::array kPolicies = {Policy::kUpdated, Policy::kFrozen, Policy::kRederived};

template <>
struct NamesOf<Policy> {
  static constexpr std::array kNames = {"updated", "frozen", "rederived"};
};

struct BacktestOptions {
  /// From the start of one period to that of the next.
  int months = 3;
  /// The first period's start. By default that of a month, after a full history or half of the source's days.
  std::optional<Date> first = {};
  /// Whether each period lasts to the source's end, as in table 5.1.
  bool sliding = false;
  /// The counts to try in each period. Both or neither are empty. Only for the thesis's recipe.
  std::vector<int> surface_day_types = {};
  std::vector<int> surface_patterns = {};
};

struct SurfacePoint {
  int day_types = 0;
  int patterns = 0;
  Score score;
};

struct BacktestPeriod {
  Date from;
  Date to;
  std::array<Score, kPolicies.size()> scores;
  std::vector<SurfacePoint> surface = {};
};

/// The experiment of Bock 2019, 5.4. The state has been fed the source, and refreshed.
std::vector<BacktestPeriod> backtest(const UpdateState& state, const Source& source,
                                     const BacktestOptions& plan, const Engine& engine,
                                     const RefitInputs& inputs = {});

/// Over all periods, weighted by their consumption.
double overall_error(std::span<const BacktestPeriod> periods, Policy policy, ErrorKind kind);

}  // namespace slpforge
