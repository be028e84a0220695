// slpforge update: profiles that are kept current, from a state and new days.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "slpforge/date.hpp"
#include "slpforge/distance.hpp"
#include "slpforge/runtime.hpp"
#include "slpforge/settings.hpp"
#include "slpforge/weather.hpp"

namespace slpforge {

struct UpdateSettings {
  /// The state file. It is made if it does not exist, and is replaced. Required.
  std::filesystem::path state = {};
  /// The readings. Several stores are joined by customer and date. Required.
  std::vector<std::filesystem::path> stores = {};
  /// The model's folder. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// The first date to read. Default: the stores' first.
  std::optional<Date> from = {};
  /// The last date to read. Default: the stores' last.
  std::optional<Date> to = {};
  /// A file of holidays to add, one date a line. A "no" beside a date removes it. Default: none.
  std::filesystem::path holidays = {};
  /// The time that the model rests on. Default: the state's, or at first 730 days.
  std::optional<std::chrono::days> history = {};
  /// At most this many. Default: the state's, or at first 12.
  std::optional<int> day_types = {};
  /// At most this many, as far as there are customers for them. Default: the state's, or at first 8.
  std::optional<int> profiles = {};
  /// That are kept of each day. Default: the state's, or at first 32.
  std::optional<int> prototypes = {};
  /// For merging those. Default: the state's, or at first 1.2.
  std::optional<double> fuzzifier = {};
  /// In each profile. Default: the state's, or at first 5.
  std::optional<int> min_customers = {};
  /// That a customer needs for a profile of its own. Default: the state's, or at first 28.
  std::optional<int> min_days = {};
  /// Also compare updated, frozen and rederived models on the stores' later days. Default: no.
  bool backtest = false;
  /// The months between the backtest's updates. Default: 3.
  std::optional<int> step = {};
  /// Of all random choices. Default: the state's, or at first 1.
  std::optional<std::uint64_t> seed = {};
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
  /// Where an input leaves it open. Default: an error then.
  DecimalMark decimal = DecimalMark::kAuto;
  /// "standard", or "bock" for the method of the thesis, 5.3. It sets the defaults of a new state, which then
  /// keeps it. Default: the state's, or at first "standard".
  std::string recipe = {};
  /// How the clusterings of "bock" start. Default: the state's, or at first k-means++.
  std::optional<Init> init = {};
  /// What "bock" divides new days by. Default: the consumption of the 365 days up to each.
  std::optional<WordOrFile<AnnualSource>> annual = {};
  /// One of BDEW's tables, which "bock" gives to customers with under `min_days`. Default: none.
  std::filesystem::path legacy = {};
  /// Which profile that is, or which to take from it. Default: from the file's name, or H0.
  std::string legacy_profile = {};
  /// The first of a month, on which the backtest starts. Default: after a full history, or half of the days.
  std::optional<Date> test_from = {};
  /// Test each of the backtest's models on all later days, as in table 5.1 of the thesis. Default: no.
  bool sliding = false;
  /// The counts of day types that the backtest of "bock" tries, for surface.csv. Default: none.
  std::vector<int> surface_day_types = {};
  /// The counts of patterns that it tries. Default: none.
  std::vector<int> surface_profiles = {};
};

struct UpdateResult : Result {
  /// That the state did not have.
  int new_days = 0;
  /// That it had with other readings.
  int replaced_days = 0;
  /// That it had as they are.
  int repeated_days = 0;
};

/// The model does not depend on how the days were divided among calls.
UpdateResult run_update(const UpdateSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
