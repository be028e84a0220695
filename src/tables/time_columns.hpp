// Which columns of a series tell the time.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/csv_reader.hpp"

namespace slpforge {

struct TimeColumns {
  /// A date or a whole stamp. Otherwise there are the next three.
  std::optional<std::size_t> date;
  std::optional<std::size_t> year;
  std::optional<std::size_t> month;
  std::optional<std::size_t> day;
  /// Beside a date: a time of day, or the hour's number.
  std::optional<std::size_t> time;
  std::optional<std::size_t> hour;
  std::optional<std::size_t> minute;

  /// Empty unless `header` names columns in which `row` has a date.
  static std::optional<TimeColumns> find(const CsvRow& header, const CsvRow& row);

  [[nodiscard]] std::vector<std::size_t> all() const;
  /// The row's date, with any time that is not an hour's number, in a form that TimestampReader knows.
  [[nodiscard]] std::string text(const CsvRow& row) const;
};

}  // namespace slpforge
