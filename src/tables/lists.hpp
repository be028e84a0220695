// The small files that users hand to commands.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "calendar/holidays.hpp"
#include "tables/table.hpp"

namespace slpforge {

/// A line of a file with the columns customer and annual_kwh, and perhaps profile, year, zone and
/// annual_feed_in_kwh.
struct CustomerEntry {
  std::string customer;
  double annual_kwh = 0.0;
  std::string profile;
  std::optional<int> year;
  std::string place;  ///< File and line, for messages.
  std::string zone = {};
  /// Empty if the file has no such column.
  std::optional<double> annual_feed_in_kwh = {};
};

struct GroupEntry {
  std::string customer;
  std::string group;
};

/// A part of the population that was sampled on its own.
struct Stratum {
  std::string name;
  double customers = 0.0;
  /// Of all of them. 0 if it is not known.
  double annual_kwh = 0.0;
  std::string place = {};
};

Column annual_kwh_column();

/// One date a line, with or without a header.
std::vector<Date> read_dates(const std::filesystem::path& path, TableStyle style = {});

/// Such a list, in which "no" or "remove" beside a date says that it is no holiday. Refuses an empty one.
HolidayEdits read_holidays(const std::filesystem::path& path, TableStyle style = {});

enum class IdSpelling { kUsual, kAsWritten };

/// Refuses a negative consumption, and a customer that appears twice for one year.
std::vector<CustomerEntry> read_customers(const std::filesystem::path& path, TableStyle style = {},
                                          IdSpelling spelling = IdSpelling::kUsual);

/// With each one's feed-in in the place of its consumption. Refuses entries that lack the column.
std::vector<CustomerEntry> by_feed_in(std::vector<CustomerEntry> entries);

/// The columns customer and `column`. A customer with an empty cell is in no group.
std::vector<GroupEntry> read_groups(const std::filesystem::path& path, const std::string& column = "group");

/// The columns customer and peak_kwh. Refuses a peak that is not positive, and a customer that appears twice.
std::map<std::string, double> read_peaks(const std::filesystem::path& path, TableStyle style = {});

/// The columns customer and weight, likewise.
std::map<std::string, double> read_weights(const std::filesystem::path& path, TableStyle style = {});

/// The columns stratum and customers, and perhaps annual_kwh.
std::vector<Stratum> read_strata(const std::filesystem::path& path, TableStyle style = {});

/// The column customer or, if the file starts with one of the `known` ids, its first column.
std::vector<std::string> read_ids(const std::filesystem::path& path, std::span<const std::string> known);

}  // namespace slpforge
