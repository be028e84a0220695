// Steps 2 to 4 of Bock 2019, 5.3, as the thesis has them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/legacy_table.hpp"
#include "updates/history_fit.hpp"

namespace slpforge {

/// derive's recipe with the same choices, which clusters all days at once.
Recipe offline_recipe(const UpdateOptions& options);

class ThesisFit {
 public:
  /// State and engine must outlive it.
  ThesisFit(const UpdateState& state, Date last, const Engine& engine);

  /// Customers that were first read under `min_days` before the end shape the patterns, but get the legacy
  /// profile or, without one, that of all.
  Refit fit(int day_types, int patterns, const std::optional<LegacyTable>& legacy);

 private:
  void find_newcomers();
  [[nodiscard]] MeanDays mean_days() const;
  [[nodiscard]] Matrix<float> centres_of(const DayDigest& day) const;
  /// [day type][customer]. A day votes for the pattern that is nearest to its prototype.
  [[nodiscard]] Matrix<std::int16_t> vote(const Calendar& calendar,
                                          const std::vector<Clustering>& patterns) const;

  const UpdateState& state_;
  Date last_;
  HistoryFit history_;
  std::vector<bool> is_new_;
  /// Those of the latest fit, with the count that was asked for.
  std::optional<TypedDays> days_;
  int day_types_ = 0;
};

}  // namespace slpforge
