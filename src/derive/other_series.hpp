// Feed-in and registers, fitted for the same customers as the offtake.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "derive/compile.hpp"
#include "derive/study.hpp"
#include "scoring/net.hpp"

namespace slpforge {

/// The summed feed-in of the scored customers on one day, in kW for each slot.
struct ExampleDay {
  Date date;
  std::vector<double> measured;
  std::vector<double> forecast;
};

/// The model of the feed-in or of a register. It has the profiles and the classes of the offtake's.
struct SeriesModel {
  SeriesName name;
  Profiles profiles;
  Model baseline = {};
  /// For each customer, at normal weather. 0 for one that takes no part.
  std::vector<double> annual_kwh = {};
  /// For each customer. Empty unless there are several.
  std::vector<std::string> zones = {};
  int customers = 0;
  bool has_test = false;
  Standing standing = {};
  /// Of offtake less feed-in.
  Standing net = {};
  /// The sunniest day that was scored, and the dullest within a month of it.
  std::vector<ExampleDay> days = {};
};

/// The offtake's model, and the one that its errors are of.
struct OfftakeFit {
  const Study& study;
  const Profiles& profiles;
  /// Null if nothing was scored.
  const Profiles* scored;
  const Model* scored_baseline;
};

/// For each series beside the offtake. One that cannot be fitted is left out, with a warning.
std::vector<SeriesModel> fit_other_series(const OfftakeFit& offtake, std::size_t working_bytes,
                                          std::vector<std::string>& warnings);

/// For a source without offtake. It has only the profile of all.
SeriesModel fit_feed_in_alone(const Source& source, const DeriveOptions& options, const Engine& engine,
                              std::vector<std::string>& warnings);

}  // namespace slpforge
