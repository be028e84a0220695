#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ingest/detect/choice.hpp"
#include "ingest/detect/meter_columns.hpp"

namespace slpforge {

/// Reads the values of a table's first rows.
class Sampler {
 public:
  /// All must outlive it. Of the columns, only those that say something about a row need be known.
  Sampler(const TableHead& head, const MeterColumns& columns, const ImportOptions& options);

  /// One for each channel and unit that the rows have. `channel` is what the column's header says. With a
  /// column for each slot, the first stands for all.
  [[nodiscard]] std::vector<Measure> measures_in(std::size_t column, const Channel& channel) const;

 private:
  const TableHead& head_;
  const MeterColumns& columns_;
  const ImportOptions& options_;
  std::vector<std::optional<Moment>> moments_;  ///< Of each row.
};

}  // namespace slpforge
