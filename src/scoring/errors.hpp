#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "sample/annual_basis.hpp"
#include "sample/loads.hpp"

namespace slpforge {

/// Each is a sum of |forecast - actual| over the sum of actual.
enum class ErrorKind {
  kTotal,      ///< Of the summed load of all customers.
  kPortfolio,  ///< The same within random groups of customers, averaged over the groups.
  kCustomer,   ///< Taken before customers are summed.
};
inline constexpr std::array kErrorKinds = {ErrorKind::kTotal, ErrorKind::kPortfolio, ErrorKind::kCustomer};

/// All hours, 8 to 20 h on every day, and the rest.
enum class Band { kBase, kPeak, kOffPeak };
inline constexpr std::array kBands = {Band::kBase, Band::kPeak, Band::kOffPeak};

template <>
struct NamesOf<ErrorKind> {
  static constexpr std::array kNames = {"total", "portfolio", "customer"};
};
template <>
struct NamesOf<Band> {
  static constexpr std::array kNames = {"base", "peak", "off_peak"};
};

/// Of the summed load, as Keitsch et al. define them. Empty if the band has no load.
struct BandErrors {
  std::optional<double> mape;
  std::optional<double> nrmse;
};

/// A model's errors on some days, as shares.
struct Score {
  /// What each week adds to each error, so that they sum to it.
  struct Week {
    int number = 0;
    std::array<double, kErrorKinds.size()> errors{};
  };

  std::vector<Week> weeks;
  std::array<BandErrors, kBands.size()> bands;
  double actual_kwh = 0.0;
  double forecast_kwh = 0.0;
  /// The total and the portfolio error again, each time without a tenth of the customers. It may be empty.
  std::vector<std::array<double, 2>> without_parts;

  [[nodiscard]] double error(ErrorKind kind) const;
  /// By what share the forecast's sum lies above the actual one.
  [[nodiscard]] double bias() const { return forecast_kwh / actual_kwh - 1.0; }
  [[nodiscard]] const BandErrors& band(Band which) const { return bands[static_cast<std::size_t>(which)]; }
};

/// Disjoint random groups of customers, which stand for suppliers.
struct Portfolios {
  int count = 0;
  int size = 0;
  /// For each customer; `count` for one that is in none.
  std::vector<int> of_customer;
};

/// At most 40 groups, from the customers that have an annual consumption. `size` 0 means a tenth of them, up
/// to 25.
Portfolios draw_portfolios(const Layout& layout, const CustomerYears& annual_kwh, int size,
                           std::uint64_t seed);

/// Customers that are in no portfolio are dealt into so many groups, for a gain's interval.
inline constexpr int kCustomerParts = 10;

/// Empty if the loads have no consumption to compare with. Their groups are the portfolios, then
/// `other_groups` for the rest.
std::optional<Score> score_loads(const Loads& loads, int other_groups = 1);

/// A model as it is put to a Scorer.
struct Trial {
  const Model* model = nullptr;
  /// It may be empty, for the profile of all customers.
  std::span<const int> profile_of = {};
  /// Null for the scorer's own.
  const Portfolios* portfolios = nullptr;
  /// For the customers that are in no portfolio. With none, only the portfolio error is of use.
  int other_groups = kCustomerParts;
  bool at_normal_weather = false;
};

/// Scores models on fixed days. A forecast counts only where the customer has a reading (Bock 2019, 4.3.4).
class Scorer {
 public:
  /// `layers` are first passes; the second ones are added. `weather` may be null. It, the panel and the
  /// portfolios must outlive the scorer.
  Scorer(const Panel& panel, AnnualBasis annual, const std::vector<int>& layers, const Portfolios& portfolios,
         const KnownWeather* weather);

  /// The same for a forecast that does not know the weather.
  [[nodiscard]] Scorer at_normal_weather() const;
  [[nodiscard]] bool knows_weather() const { return weather_ != nullptr; }

  /// `profile_of` may be empty, for the profile of all customers.
  std::optional<Score> score(const Model& model, std::span<const int> profile_of = {}) const;
  /// Many trials share a pass over the readings. Each gets the score that it would get alone.
  [[nodiscard]] std::vector<std::optional<Score>> score(std::span<const Trial> trials) const;
  /// Calls `take(index, loads)` for each trial, on all threads.
  void sum_trials(std::span<const Trial> trials, const std::function<void(std::size_t, Loads)>& take) const;

  [[nodiscard]] const Panel& panel() const { return panel_; }
  [[nodiscard]] const std::vector<int>& layers() const { return layers_; }
  [[nodiscard]] const Portfolios& portfolios() const { return portfolios_; }
  [[nodiscard]] const AnnualBasis& annual() const { return *annual_; }
  [[nodiscard]] const KnownWeather* weather() const { return weather_; }
  /// The loads behind a score, with other groups of customers.
  [[nodiscard]] Loads loads(const Model& model, std::span<const int> profile_of, const Portfolios& portfolios,
                            int other_groups = 1) const;
  [[nodiscard]] Portfolios portfolios_of(int size, std::uint64_t seed) const {
    return draw_portfolios(panel_.layout(), annual_->own.kwh, size, seed);
  }

 private:
  const Panel& panel_;
  std::shared_ptr<const AnnualBasis> annual_;
  std::vector<int> layers_;
  const Portfolios& portfolios_;
  const KnownWeather* weather_;
};

/// A model's errors beside the baseline's, with one kind of annual consumption.
struct Standing {
  std::optional<Score> score;
  std::optional<Score> baseline;
  /// Set if `score` is with the actual weather.
  std::optional<Score> at_normal_weather;

  /// `baseline_model` may be null.
  static Standing of(const Scorer& scorer, const Model& model, std::span<const int> profile_of,
                     const Model* baseline_model);
};

/// By what share an error lies below the baseline's.
struct Gain {
  double value = 0.0;
  /// The 95 % interval, from resampling whole weeks and, but for the customer error, from leaving out
  /// customers. Empty with
  /// fewer than four weeks.
  std::optional<std::pair<double, double>> interval;

  [[nodiscard]] bool is_certain() const { return interval && interval->first > 0.0; }
};

/// Both scores are of the same days.
Gain gain_over(const Score& baseline, const Score& score, ErrorKind kind, std::uint64_t seed);

}  // namespace slpforge
