#include "derive/grid_file.hpp"

#include <algorithm>

#include "base/csv_writer.hpp"

namespace slpforge {
namespace {

constexpr int kDigits = 7;

std::optional<double> in_percent(std::optional<double> share) {
  return share ? std::optional(100.0 * *share) : std::nullopt;
}

void name_errors(CsvWriter& file, std::string_view period) {
  for (const ErrorKind kind : kErrorKinds)
    file.text(fmt::format("{}_{}_error_percent", period, name_of(kind)));
  file.text(fmt::format("{}_mape_percent", period)).text(fmt::format("{}_nrmse_percent", period));
}

void write_errors(CsvWriter& file, const std::optional<Score>& score) {
  for (const ErrorKind kind : kErrorKinds)
    file.number(score ? in_percent(score->error(kind)) : std::nullopt, kDigits);
  const BandErrors base = score ? score->band(Band::kBase) : BandErrors{};
  file.number(in_percent(base.mape), kDigits).number(in_percent(base.nrmse), kDigits);
}

}  // namespace

std::string index_key(Index index) {
  std::string key = name_of(index);
  std::replace(key.begin(), key.end(), '-', '_');
  return index == Index::kFuzzyHypervolume || index == Index::kPartitionDensity ? "log_" + key : key;
}

void write_grid(const std::filesystem::path& path, std::span<const CellResult> grid, std::size_t chosen,
                std::span<const Index> indices) {
  CsvWriter file(path);
  for (const char* name : {"day_types", "profiles", "metric", "init", "fuzzifier", "chosen", "day_types_used",
                           "profiles_used", "distinct_patterns", "iterations"}) {
    file.text(name);
  }
  name_errors(file, "held_out");
  name_errors(file, "test");
  for (const Index index : indices) file.text(index_key(index));
  file.end_row();

  for (const CellResult& row : grid) {
    const Cell& cell = row.cell;
    file.integer(cell.day_types).integer(cell.profiles).text(name_of(cell.metric)).text(name_of(cell.init));
    file.number(cell.fuzzifier)
        .integer(&row == &grid[chosen] ? 1 : 0)
        .integer(row.day_types)
        .integer(row.profiles);
    file.integer(row.diagnostics.distinct_patterns).integer(row.diagnostics.iterations);
    write_errors(file, row.held_out);
    write_errors(file, row.test);
    for (const Index index : indices) file.number(row.diagnostics.indices[index], kDigits);
    file.end_row();
  }
  file.finish();
}

}  // namespace slpforge
