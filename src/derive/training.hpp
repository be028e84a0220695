#pragma once

#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "cluster/customer_curves.hpp"
#include "cluster/seeding.hpp"
#include "derive/day_types.hpp"
#include "derive/fit_weather.hpp"
#include "derive/recipe.hpp"
#include "derive/smoothing.hpp"
#include "sample/loads.hpp"

namespace slpforge {

/// Customer-days to learn from, normalised (Bock 2019, equation 4.23): divided by annual consumption and
/// dynamization, and scaled so that the mean slot is 1.
class Training {
 public:
  /// `layers` are in ascending order. All else must outlive it.
  Training(const Panel& panel, const CustomerYears& annual_kwh, std::vector<int> layers, const Recipe& recipe,
           const ReferenceYear& year, const FitWeather& weather);
  Training(const Training&) = delete;
  Training& operator=(const Training&) = delete;

  [[nodiscard]] const Panel& panel() const { return panel_; }
  [[nodiscard]] const Recipe& recipe() const { return recipe_; }
  [[nodiscard]] const ReferenceYear& year() const { return year_; }
  [[nodiscard]] const std::vector<int>& layers() const { return layers_; }
  [[nodiscard]] const Scaling& scaling() const { return scaling_; }
  /// The latest of each customer. 0 for one that takes no part.
  [[nodiscard]] const std::vector<double>& annual_kwh() const { return annual_kwh_; }
  /// Those that the restarts of k-means run on. Empty if the recipe is exact, or there are not many more.
  [[nodiscard]] const std::vector<int>& sampled_customers() const { return sampled_customers_; }
  /// That of all customers together.
  [[nodiscard]] const Dynamization& season() const { return season_; }
  /// What a normalised value of 1 is, as a share of the annual consumption.
  [[nodiscard]] double unit_share() const { return 1.0 / (365.0 * panel_.slots()); }
  [[nodiscard]] const FitWeather& weather() const { return weather_; }
  /// For the weather of all customers. Only a recipe that smooths, or learns its calendar so, has one.
  [[nodiscard]] const Smoother& smoother() const { return *smoother_; }
  /// One for a group, whose mix of weather zones is its own.
  [[nodiscard]] std::unique_ptr<const Smoother> smoother_for(std::span<const int> labels, int group) const;
  /// The load of all customers together, in the order and the types that `rows` gives the same days.
  [[nodiscard]] Loads total_of(const RowSets& rows) const;

  [[nodiscard]] Model baseline() const;

  Calendar calendar_for(const Cell& cell);
  /// Designs the calendars of these cells side by side, where that needs no pass over the readings.
  void prepare_calendars(std::span<const Cell> cells);
  /// The cell's own, or one chosen for its metric and the grid's largest number of patterns.
  double fuzzifier_for(const Cell& cell);

 private:
  void normalise(const CustomerYears& annual_kwh);
  const MeanDays& mean_days();
  [[nodiscard]] Calendar design_calendar(int day_types) const;

  const Panel& panel_;
  const Recipe& recipe_;
  const ReferenceYear& year_;
  const FitWeather& weather_;
  std::vector<int> layers_;
  std::vector<double> annual_kwh_;
  std::vector<int> sampled_customers_;
  Scaling scaling_;
  Loads total_;
  Dynamization season_;
  std::unique_ptr<const Smoother> smoother_;
  std::optional<MeanDays> mean_days_;
  std::map<Metric, double> fuzzifiers_;
  /// Those that have been prepared, by their count of day types.
  std::map<int, Calendar> designed_;
};

/// The training days under one calendar, with what all cells of that calendar share.
class TypedDays {
 public:
  TypedDays(const Training& training, Calendar calendar);

  [[nodiscard]] const Training& training() const { return training_; }
  [[nodiscard]] const Calendar& calendar() const { return calendar_; }
  /// A set for each day type.
  [[nodiscard]] const RowSets& rows() const { return rows_; }
  [[nodiscard]] const Loads& total() const { return total_; }
  /// Null if the recipe is exact, or the sample would not be much smaller than the rows, or misses a day
  /// type.
  const RowSets* sample();
  /// The sample, if it has its full size. Otherwise null.
  const RowSets* full_sample();
  /// Starts on the sample. The cells of a calendar differ in nothing else that they depend on.
  std::vector<Clustering> starts(const FuzzyOptions& options);
  const CustomerCurves& customer_means();
  /// The mean days of the training's sampled customers. Null if it has none.
  const CustomerCurves* sampled_means();
  /// Of all customers together, as [day type][slot] in shares of the annual consumption.
  [[nodiscard]] Matrix<double> shapes_of_all() const;

 private:
  const Training& training_;
  Calendar calendar_;
  RowSets rows_;
  Loads total_;

  std::optional<RowSets> sample_;
  bool sample_serves_ = false;
  std::map<std::pair<Metric, Init>, Seeder> seeders_;
  std::optional<CustomerCurves> means_;
  std::optional<CustomerCurves> sampled_means_;
};

/// The rows of a day type that restarts are tried on, at most.
inline constexpr int kSampleRows = 4096;
/// Under that, a sample has one in this many rows of the largest day type.
inline constexpr int kRowsToASample = 8;
/// The customers that restarts are tried on, where there are over twice as many.
inline constexpr int kSampleCustomers = 1024;

}  // namespace slpforge
