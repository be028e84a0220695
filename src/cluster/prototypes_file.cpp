#include "cluster/prototypes_file.hpp"

#include <cmath>

#include "base/csv_writer.hpp"
#include "store/layout.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {

void write_prototypes(const std::filesystem::path& path, const Matrix<float>& prototypes) {
  CsvWriter file(path);
  for (std::size_t row = 0; row < prototypes.rows(); ++row) {
    for (const float value : prototypes.row(row)) file.number(value);
    file.end_row();
  }
  file.finish();
}

Matrix<float> read_prototypes(const std::filesystem::path& path, int slots, DecimalMark decimal) {
  CsvReader reader(path);
  NumberReader numbers(decimal, reader.separator());
  std::vector<CsvRow> rows;
  while (reader.next()) {
    if (reader.cells()[0].starts_with('#')) continue;
    rows.push_back(reader.keep());
    for (const std::string_view cell : reader.cells()) numbers.observe(cell);
  }
  if (rows.empty()) refuse("{}: the file is empty. Give it a row for each cluster.", reader.name());
  Matrix<float> prototypes(rows.size(), slots);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const std::string place = place_of(reader.name(), rows[row].line);
    if (filled_width(rows[row]) != prototypes.columns()) {
      refuse("{}: it has {} values, and a day in the store has {}. Give one for each slot, with no header.",
             place, filled_width(rows[row]), slots);
    }
    for (int slot = 0; slot < slots; ++slot) {
      const std::string& cell = rows[row].cells[slot];
      const std::optional<double> value = numbers.read(cell);
      if (!value) refuse("{}: {}", place, numbers.complaint(cell));
      if (std::abs(*value) > kLargestKwh)
        refuse("{}: {} is beyond any reading. Correct it.", place, quote(cell));
      prototypes(row, slot) = static_cast<float>(*value);
    }
  }
  return prototypes;
}

}  // namespace slpforge
