// What readers make of a file: readings, and the series that they belong to.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "ingest/import_options.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// When the readings from a line on were issued, and by which meter. 0 and empty where the file does not say.
struct Issue {
  std::int64_t line = 0;
  std::int64_t second = 0;
  std::string meter = {};
};

/// What the values of one channel of one file have in common.
struct Series {
  enum class Kind {
    kEnergy,
    kPower,
    kRegister,
    /// A float has too few digits for a register, so each of its readings is followed by the rest.
    kRegisterRest,
  };
  std::string file;
  /// Empty for all of a customer's consumption. Channels with names are parts of that.
  std::string channel;
  Kind kind = Kind::kEnergy;
  Stamp stamp = Stamp::kStart;
  /// Of the file, in the order of lines.
  std::shared_ptr<const std::vector<Issue>> issues = {};
  /// A customer's meters add up.
  int meter = 0;
  /// Of the store. The tariff is set for a part of the offtake that a register counts.
  SeriesName name = {};
};

/// A value as a reader found it.
struct Reading {
  std::int32_t minute = 0;  ///< The stamp, from 1970 in UTC.
  float value = 0.0F;       ///< kWh or kW. NaN for one that is there, but does not count.
  std::uint32_t line = 0;
  std::uint32_t lane : 6 = 0;
  /// In minutes. 0 where it shows only beside the customer's other readings.
  std::uint32_t length : 6 = 0;
  std::uint32_t series : 20 = 0;
};

/// As many as a reading can tell apart.
inline constexpr std::size_t kMostSeries = std::size_t{1} << 20U;

}  // namespace slpforge
