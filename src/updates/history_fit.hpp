// What both recipes of update make of the history that ends on a date.
#pragma once

#include <functional>
#include <vector>

#include "derive/derive.hpp"
#include "updates/digest_source.hpp"

namespace slpforge {

/// A model from that history. It has no scores, as the state does not have the readings.
struct Refit {
  Layout layout;
  Recipe recipe;
  Derivation derivation;
  Snapshot snapshot;
};

/// Prototypes of many days, as the rows of a clustering.
struct WeightedRows {
  Matrix<float> rows;
  std::vector<double> weights;
};

struct HistoryFit {
  /// `recipe_for` is given the number of customers. State and engine must outlive this. Refuses a history
  /// with no day.
  HistoryFit(const UpdateState& state, Date last, const Engine& engine,
             const std::function<Recipe(int)>& recipe_for);

  [[nodiscard]] const Layout& layout() const { return source.layout(); }
  /// Weighted fuzzy c-means on what `add` gives for the days of each type (Bock 2019, 5.3, step 3).
  [[nodiscard]] std::vector<Clustering> merge_prototypes(
      const Calendar& calendar, const FuzzyOptions& options,
      const std::function<void(const DayDigest&, WeightedRows&)>& add) const;
  /// `fitted` is of `cell`, on these days.
  [[nodiscard]] Derivation derivation_of(const TypedDays& days, const Cell& cell,
                                         const FittedCell& fitted) const;

  DigestSource source;
  Recipe recipe;
  Panel panel;
  Split split;
  ReferenceYear year;
  Population population;
  FitWeather daylight;
  Training training;
};

}  // namespace slpforge
