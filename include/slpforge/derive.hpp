// slpforge derive: standard load profiles from readings.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/distance.hpp"
#include "slpforge/profile_model.hpp"
#include "slpforge/progress.hpp"
#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

/// Meter readings in memory, on the customers' clock.
struct MeterReadings {
  /// Of the tz database, such as "Europe/Berlin".
  std::string timezone;
  /// Whose public holidays apply, such as "DE-NW". It may be empty.
  std::string region;
  /// The date of the first day in `kwh`.
  Date first_date;
  /// 15, 30 or 60. Default: 15.
  int slot_minutes = 15;
  /// Their ids, each once.
  std::vector<std::string> customers;
  /// [day][customer][slot], for a whole number of days. NaN is a gap, as are the slots that the clocks skip.
  std::vector<float> kwh;
};

/// Where the day types come from.
enum class CalendarSource {
  kLearn,    ///< Cluster the days after smoothing out the weather.
  kRaw,      ///< Cluster the days as they were (Bock 2019, 4.3.1).
  kBdew,     ///< Three seasons by workday, Saturday and Sunday.
  kKeitsch,  ///< Three seasons by five kinds of day.
  kFile,     ///< A calendar.csv.
};

/// The dynamization: a factor for each day of the year.
enum class SeasonModel {
  kNone,
  kBdew,     ///< BDEW's polynomial.
  kFourier,  ///< Fitted to the daily totals.
  // The three functions of Keitsch et al., each fitted to one cluster.
  kCosine,
  kPolynomial4,
  kPolynomial6,
};

/// How the functions of Keitsch et al. are fitted.
enum class CurveFit {
  kEvolution,     ///< An evolution strategy on the NRMSE of the forecast.
  kLeastSquares,  ///< To the load, rescaled to a range of 1. The paper finds it worse than no function.
};

/// How customers come to their profiles.
enum class Assignment {
  kMerge,   ///< Customers with like mean days, merged into a few profiles.
  kVote,    ///< Patterns and the vote: each combination of patterns is a profile (Bock 2019, algorithm 2).
  kKMeans,  ///< k-means on the customers' mean days (Keitsch et al.).
};

/// How the consumption of part of a year is extended to all of it.
enum class PartYearRule {
  kSeason,  ///< By the profile's share of the year in that part.
  kLength,  ///< By its length (Bock 2019, equation 4.24).
};

/// One share of the grid, for a job array.
struct GridPart {
  /// Which share, from 1. Default: the first.
  int number = 1;
  /// Of how many. Default: 1.
  int count = 1;
};

/// What is left empty stays as the recipe has it. The defaults given here are the standard recipe's. The grid
/// is every combination of `day_types`, `profiles`, `metric`, `fuzzifier` and `init`.
/// The standard recipe clusters days into fuzzy patterns only if one of their options is set: `metric`,
/// `fuzzifier`, `init`, `weighted`, `select_by`, `max_iterations`, `tolerance`, or `indices` that need
/// covariances.
struct DeriveSettings {
  /// "standard", "bock" or "keitsch". Default: "standard".
  std::string recipe = "standard";
  /// The counts of day types to try. Default: 16, 20 and 24.
  std::vector<int> day_types = {};
  /// The counts of profiles to try. Default: 2, 4, 8, 12 and 20, as far as there are customers for them.
  std::vector<int> profiles = {};
  /// Test on this date and all after it. Default: errors are of weeks that are held out.
  std::optional<Date> test_from = {};
  /// In each profile. Default: 5.
  std::optional<int> min_customers = {};
  /// Of all random choices. Default: 1.
  std::uint64_t seed = 1;
  /// Hears of stages and warnings, if the runtime names nobody. Default: nobody does.
  Progress* progress = nullptr;

  // Where run_derive reads and writes. derive_profiles takes none of these.
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The model's folder. Required, but for a dry run.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// Compute only this share of the grid, for run_merge. Default: all.
  std::optional<GridPart> part = {};
  /// Only estimate the memory and the time. Default: no.
  bool dry_run = false;

  /// Groups of ranks that take different cells. 1 only shards the readings. Default: auto.
  std::optional<AutoOr<int>> rank_groups = {};
  /// A file of the dates to test on, in place of `test_from`. Default: none.
  std::filesystem::path test_dates = {};
  /// A file of unusual days to leave out of training. Default: none.
  std::filesystem::path exclude_dates = {};
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
  /// Where the day types come from. Default: they are learned.
  std::optional<WordOrFile<CalendarSource>> calendar = {};
  /// The annual consumption that scales a customer's profile. Default: that of the same year.
  std::optional<WordOrFile<AnnualSource>> annual = {};
  /// A CSV of customer,group. Each group also gets a profile, for comparison. Default: none.
  std::filesystem::path groups = {};
  /// The column of `groups` to use. Default: "group".
  std::optional<std::string> group_column = {};
  /// One of BDEW's tables, to be scored too. Default: none.
  std::filesystem::path legacy = {};
  /// Which profile that is, or which to take from it. Default: from the file's name, or H0.
  std::string legacy_profile = {};
  /// The distances to try. Default: Manhattan.
  std::vector<Metric> metric = {};
  /// Of the exponential metric, for a mean slot of 1. Default: 0.25.
  std::optional<double> scale = {};
  /// Those to try, each above 1. Default: auto.
  std::vector<AutoOr<double>> fuzzifier = {};
  /// The starts to try. Default: k-means++.
  std::vector<Init> init = {};
  /// Weight days by annual consumption. Default: yes.
  std::optional<bool> weighted = {};
  /// Of each clustering. Default: 3.
  std::optional<int> restarts = {};
  /// The index that picks among restarts. Default: the objective does, but in "bock" Xie-Beni.
  std::optional<Index> select_by = {};
  /// Those for grid.csv. Default: the normalised partition coefficient, Xie-Beni and uniqueness.
  std::optional<std::vector<Index>> indices = {};
  /// Of each clustering. Default: 30.
  std::optional<int> max_iterations = {};
  /// Stop when prototypes move by less than this share. Default: 0.01.
  std::optional<double> tolerance = {};
  /// Run every restart on every row. Default: they race on a sample.
  bool exact = false;
  /// The seasonal curve. Default: a Fourier series.
  std::optional<SeasonModel> dynamization = {};
  /// Of the Fourier series. Default: 3.
  std::optional<int> harmonics = {};
  /// How a cosine or a polynomial is fitted. Default: by evolution.
  std::optional<CurveFit> fit = {};
  /// How customers come to their profiles. Default: merge.
  std::optional<Assignment> assignment = {};
  /// Make each pattern the mean of its customers' days. Default: yes.
  std::optional<bool> calibrate = {};
  /// Take the training weeks' weather out of merged profiles. Default: yes.
  std::optional<bool> smoothing = {};
  /// How a part year is extended. Default: by season.
  std::optional<PartYearRule> part_years = {};
  /// The customers in a group of the portfolio error. Default: a tenth of all, up to 25.
  std::optional<int> portfolio_size = {};
  /// The decimal mark, where a file leaves it open. Default: the file must show it.
  DecimalMark decimal = DecimalMark::kAuto;
  /// The order of day and month, where a file leaves it open. Default: the file must show it.
  DateOrder date_order = DateOrder::kAuto;
  /// Files of temperatures and perhaps irradiance: tables, or a weather service's downloads. Each may have
  /// some of the years, zones or quantities. Default: none, so the model has no correction for weather.
  std::vector<std::filesystem::path> weather = {};
  /// Of their temperatures. Default: what each file's header or values show.
  std::optional<TemperatureUnit> weather_unit = {};
  /// The clock of their stamps that have no offset. Default: what a file says, or else the readings' clock.
  std::string weather_timezone = {};
  /// A table of customer,zone, for weather of several zones. Default: none.
  std::filesystem::path zones = {};
  /// Where the customers are, for the daylight. Default: the weather station's place, or the time zone's
  /// city.
  std::optional<Location> location = {};
  /// A table of customer and any columns that are known without a smart meter. The profiles are then classes
  /// by rules. Default: none.
  std::filesystem::path attributes = {};
  /// A table of stratum,customers and perhaps annual_kwh, by which the sample is weighted. `attributes` then
  /// has a column stratum. Default: none.
  std::filesystem::path population = {};
  /// In its place, a table of customer,weight. Default: none.
  std::filesystem::path weights = {};
  /// A classes.csv whose rules are used. Default: they are learned.
  std::filesystem::path classes = {};
  /// A list of customers that are left out of the fit, and scored. Default: none.
  std::filesystem::path test_customers = {};
  /// Leave out faulty meters and days. Default: in the standard recipe.
  std::optional<bool> screen = {};
  /// With which raw days are clustered into day types. Default: 1.2.
  std::optional<double> day_type_fuzzifier = {};
  /// Let the objective pick among restarts, where the recipe has an index for that. Default: no.
  bool select_by_objective = false;
  /// What an error of one MWh costs, or a table of times and such prices. The report then says what the gain
  /// is worth. Default: none.
  std::optional<NumberOrFile> price = {};
};

/// For a part or a dry run, the fields stay as they are here.
struct DeriveResult : Result {
  /// That the model has, beside the profile of all.
  int profiles = 0;
  /// That its calendar has.
  int day_types = 0;
  /// Empty if there was no day to score on.
  std::optional<ForecastErrors> errors;
  /// Those of one profile with nine fixed day types.
  std::optional<ForecastErrors> baseline_errors;
};

/// From stores to a model's folder. Finished cells are kept beside it, so the same call continues one that
/// was stopped.
DeriveResult run_derive(const DeriveSettings& settings, const Runtime& runtime = {});

/// A model, with how it came about.
class DerivedModel : public ProfileModel {
 public:
  struct Run;
  explicit DerivedModel(const std::shared_ptr<const Run>& run);

  /// Empty if there was no day to score on.
  [[nodiscard]] std::optional<ForecastErrors> errors() const;
  /// Those of one profile with nine fixed day types.
  [[nodiscard]] std::optional<ForecastErrors> baseline_errors() const;
  /// The text of summary.json.
  [[nodiscard]] std::string summary() const;

  /// Writes the folder that `slpforge derive` writes, with its report, whole or not at all.
  void save(const std::filesystem::path& folder, bool replace = false) const;

 private:
  std::shared_ptr<const Run> run_;
};

/// The same, with the model in memory. It runs in this process, on OpenMP's threads and on a GPU if there is
/// one. Throws InputError for readings or settings that it cannot use, and RunError for any other failure.
DerivedModel derive_profiles(MeterReadings readings, const DeriveSettings& settings = {});

/// The same from stores, which are streamed if they do not fit in memory. Call it on one thread at a time.
DerivedModel derive_profiles(const std::vector<std::filesystem::path>& stores,
                             const DeriveSettings& settings = {});

}  // namespace slpforge
