// What every fit of a derivation shares: the readings, who takes part, the days by their use, and the
// scorers.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "derive/classes.hpp"
#include "derive/fit_weather.hpp"
#include "derive/recipe.hpp"
#include "sample/population.hpp"
#include "sample/sample.hpp"
#include "scoring/errors.hpp"
#include "scoring/worth.hpp"

namespace slpforge {

struct DeriveOptions {
  Recipe recipe;
  SplitOptions split;
  AnnualOptions annual;
  /// Classes that the user already has. Each gets a profile, for comparison.
  std::vector<GroupEntry> groups;
  std::string group_column = "group";
  /// Today's official table, to be scored beside ours. It has the store's clock.
  std::optional<Model> legacy;
  std::string legacy_name;
  WeatherInput weather = {};
  SampleOptions sample = {};
  /// On the inputs. They go into the summary.
  std::vector<std::string> warnings = {};
  BasisFor basis = BasisFor::kLoad;
  /// Whether the warnings are only kept, and not passed on.
  bool is_quiet = false;
  std::optional<Prices> prices = {};
};

class Study {
 public:
  /// Refuses readings from which no profile could be published. Source, options and engine must outlive it.
  Study(const Source& source, const DeriveOptions& derive_options, const Engine& engine,
        std::size_t working_bytes);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  [[nodiscard]] const Layout& layout() const { return panel.layout(); }

  /// Of the test period or of the held-out days, with the consumption of the year before. Empty if the
  /// readings have no such year.
  [[nodiscard]] std::optional<Scorer> market_scorer(bool of_test) const;
  /// Of the test period, with the consumption of the training days, so that a wrong level shows.
  [[nodiscard]] Scorer level_scorer() const;

  /// Of some customers on some days, in portfolios of their own. Those must outlive it.
  [[nodiscard]] Scorer scorer_of(const std::vector<bool>& customers, const std::vector<int>& layers,
                                 Portfolios& own) const;

  /// Against today's table or, without one, the baseline. Empty without prices. The scorer's days must have
  /// consumption.
  [[nodiscard]] std::optional<Worth> worth_of(const Scorer& scorer, const Model& model,
                                              std::span<const int> profile_of, const Model& baseline) const;

  const DeriveOptions& options;
  Panel panel;
  const Sample sample;
  const Split& split = sample.split;
  const ReferenceYear& year = sample.year;
  const Population& population = sample.population;
  const FitWeather weather;
  const Portfolios portfolios;

 private:
  /// By their layers. Several scorers need the same, and each takes a pass.
  mutable std::map<std::vector<int>, YearTotals> totals_;

 public:
  const Scorer held_out;
  const Scorer test;
  /// The user's own.
  std::optional<Classes> classes;
  /// Those that are known before any fit. They have been passed on.
  std::vector<std::string> warnings;

 private:
  [[nodiscard]] const Model* mean_for_scoring() const;
  [[nodiscard]] const YearTotals& totals_of(const std::vector<int>& layers) const;
  [[nodiscard]] YearEstimates estimates_of(const std::vector<int>& layers, double least_share) const;
  [[nodiscard]] AnnualBasis basis_for(AnnualSource source, bool of_test) const;
  [[nodiscard]] Scorer scorer_for(AnnualSource source, bool of_test) const;
  [[nodiscard]] Scorer scorer_with(AnnualBasis annual, bool of_test) const;
};

}  // namespace slpforge
