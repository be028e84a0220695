// Symbolic aggregate approximation, as Rajabi et al. modify it (3.1 and 3.2).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "customers/day_periods.hpp"
#include "engine/communicator.hpp"

namespace slpforge {

/// A day's symbols as the digits of a number, the first period's highest.
using Word = std::int64_t;

inline constexpr int kMostSymbols = 26;
inline constexpr int kMostPeriods = 12;

/// Counts values from -1 to 1 in bins of 2^-15, so that quantiles need no sorting and ranks can add up.
class LevelHistogram {
 public:
  static int bin_of(float level) {
    return std::clamp(static_cast<int>(std::floor(level * kSteps)) + kSteps, 0, 2 * kSteps);
  }
  static double level_of(int bin) { return static_cast<double>(bin - kSteps) / kSteps; }

  void add(float level) { ++counts_[bin_of(level)]; }
  void add(const LevelHistogram& other);
  void all_reduce(Communicator& ranks) { ranks.all_reduce(counts_, Reduce::kSum); }
  /// The bin of the value that has this share of all before it.
  [[nodiscard]] int quantile_bin(double share) const;

 private:
  static constexpr int kSteps = 1 << 15;
  std::vector<std::int64_t> counts_ = std::vector<std::int64_t>(2 * kSteps + 1, 0);
};

class Alphabet {
 public:
  /// Each symbol gets an equal share of the levels, as far as ties allow.
  Alphabet(const LevelHistogram& levels, int symbols, std::vector<DayPeriod> periods, int slots);

  [[nodiscard]] const std::vector<DayPeriod>& periods() const { return periods_; }
  /// The least level, the breakpoints, and the greatest level.
  [[nodiscard]] const std::vector<double>& edges() const { return edges_; }

  /// `word` with the symbol of the next period's level.
  [[nodiscard]] Word extend(Word word, float level) const {
    return word * symbols_ + symbol_of_bin_[LevelHistogram::bin_of(level)];
  }
  [[nodiscard]] std::string spell(Word word) const;

  /// Each symbol's indicator (equation 5) times the root of its period's slots. The Euclidean distance
  /// between two such points is the modified MINDIST (equations 4 and 6).
  [[nodiscard]] std::vector<float> point_of(Word word) const;
  /// The word of the levels that any such point stands for.
  [[nodiscard]] Word word_of(std::span<const float> point) const;

 private:
  int symbols_;
  std::vector<DayPeriod> periods_;
  std::vector<double> stretch_;
  std::vector<double> edges_;
  std::vector<std::uint8_t> symbol_of_bin_;
};

}  // namespace slpforge
