#include "tables/table.hpp"

#include <algorithm>
#include <limits>

#include "base/csv_writer.hpp"
#include "base/ids.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

/// What turns it into kWh. "MWh/a" and "kWh per year" are such units too.
std::optional<double> energy_unit_named(std::string_view text) {
  const Words words(text);
  if (!words.has_only("kwh wh mwh gwh k m in a p pa per pro y yr year jahr annum an jaar"))
    return std::nullopt;
  if (words.has("gwh")) return 1e6;
  const std::optional<Unit> unit = unit_in(text);
  return unit ? std::optional(to_kilo(*unit)) : std::nullopt;
}

}  // namespace

Table::Table(const std::filesystem::path& path, const std::vector<Column>& columns, TableStyle style)
    : Table(CsvReader(path), columns, style) {}

Table::Table(CsvReader&& reader, const std::vector<Column>& columns, TableStyle style)
    : name_(reader.name()),
      columns_(columns),
      numbers_(style.decimal, reader.separator()),
      dates_(style.date_order) {
  while (reader.next()) {
    const bool comment = reader.cells()[0].starts_with('#') && filled_width(reader.keep()) == 1;
    if (!comment) rows_.push_back(reader.keep());
  }
  const auto header =
      std::find_if(rows_.begin(), rows_.end(), [&](const CsvRow& row) { return take_header(row); });
  if (header != rows_.end()) {
    header_ = *header;
    const CsvRow& names = header_;
    rows_.erase(rows_.begin(), header + 1);
    std::erase_if(rows_, [&](const CsvRow& row) { return row.cells == names.cells; });
    for (const CsvRow& row : rows_) {
      if (filled_width(row) <= names.cells.size()) continue;
      refuse("{}: it has {} cells, and the header has {}. Put quotes round a cell that holds the separator.",
             place_of(name_, row.line), filled_width(row), names.cells.size());
    }
    take_units_row();
  } else if (!take_columns_in_order()) {
    std::vector<std::string> wanted;
    for (const Column& column : columns_) {
      if (column.required) wanted.push_back(column.names[0]);
    }
    refuse("{}: no line is a header with the columns {}. Start the file with that line.",
           place_of(name_, rows_.empty() ? 1 : rows_[0].line), join(wanted, ","));
  }
  if (rows_.size() > 1 && is_totals_row(rows() - 1)) rows_.pop_back();

  for (std::size_t row = 0; row < rows(); ++row) {
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (columns_[column].kind == Column::Kind::kNumber) numbers_.observe(cell(row, column));
      if (columns_[column].kind == Column::Kind::kEnergy)
        numbers_.observe(split_unit(cell(row, column)).number);
      if (columns_[column].kind == Column::Kind::kDate) dates_.observe(cell(row, column));
    }
  }
}

void Table::take_units_row() {
  if (rows_.size() < 2) return;
  const std::vector<std::string>& cells = rows_[0].cells;
  const auto is_unit = [](const std::string& cell) { return energy_unit_named(cell).has_value(); };
  if (std::none_of(cells.begin(), cells.end(), is_unit) ||
      std::any_of(cells.begin(), cells.end(), looks_like_number))
    return;
  // Without a column of numbers, a row may hold such a word by chance.
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    const std::string_view text = cell(0, column);
    if (columns_[column].kind == Column::Kind::kCustomer && !means_no_value(text) && !is_unit_name(text))
      return;
  }
  units_ = rows_[0];
  rows_.erase(rows_.begin());
}

/// A customer or a profile may be called Total too, and then has words beside its name.
bool Table::is_totals_row(std::size_t row) const {
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    const std::string_view text = cell(row, column);
    if (columns_[column].kind == Column::Kind::kText && positions_[column] != 0U && !means_no_value(text) &&
        !looks_like_number(text))
      return false;
  }
  return is_totals_label(rows_[row].cells[0]);
}

/// The cell that import would take for the ids' column, of those that no other column asks for.
std::vector<std::string> Table::customer_names_in(const CsvRow& row) const {
  std::vector<std::string> names;
  int least = std::numeric_limits<int>::max();
  for (const std::string& name : row.cells) {
    const auto asks_for_it = [&](const Column& column) {
      return column.kind != Column::Kind::kCustomer && fold_name(column.names[0]) == fold_name(name);
    };
    const int rank = customer_name_rank(name).value_or(least);
    if (rank >= least || std::any_of(columns_.begin(), columns_.end(), asks_for_it)) continue;
    least = rank;
    names = {name};
  }
  return names;
}

bool Table::take_header(const CsvRow& row) {
  positions_.assign(columns_.size(), std::nullopt);
  std::vector<std::string> cells(row.cells.size());
  std::transform(row.cells.begin(), row.cells.end(), cells.begin(), fold_name);
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    const bool has_ids = columns_[column].kind == Column::Kind::kCustomer;
    for (const std::string& name : has_ids ? customer_names_in(row) : columns_[column].names) {
      const auto found = std::find(cells.begin(), cells.end(), fold_name(name));
      if (found == cells.end()) continue;
      if (std::count(found, cells.end(), *found) > 1) {
        refuse("{}: the column {} appears twice. Remove one.", place_of(name_, row.line), name);
      }
      positions_[column] = found - cells.begin();
      break;
    }
    if (columns_[column].required && !positions_[column]) return false;
  }
  return true;
}

bool Table::take_columns_in_order() {
  positions_.assign(columns_.size(), std::nullopt);
  std::size_t count = 0;
  for (; count < columns_.size() && columns_[count].required; ++count) positions_[count] = count;
  const Column::Kind kind = columns_[count - 1].kind;
  const auto is_data = [&](const CsvRow& row) {
    if (kind == Column::Kind::kDate)
      return row.cells.size() >= count && TimestampReader::looks_like_date(row.cells[count - 1]);
    return (kind == Column::Kind::kNumber || kind == Column::Kind::kEnergy) && filled_width(row) == count &&
           NumberReader(numbers_).read(split_unit(row.cells[count - 1]).number);
  };
  // A list of dates may have a title of any kind. A line with a digit in front is no title, but a slip.
  auto first = rows_.begin();
  const auto is_title = [&](const CsvRow& row) {
    return !is_data(row) && row.cells[0].find_first_of("0123456789") != 0;
  };
  if (kind == Column::Kind::kDate) first = std::find_if_not(rows_.begin(), rows_.end(), is_title);
  if (first == rows_.end()) return false;
  rows_.erase(rows_.begin(), first);
  return kind == Column::Kind::kDate ||
         (is_data(rows_[0]) && std::all_of(rows_.begin(), rows_.end(),
                                           [&](const CsvRow& row) { return filled_width(row) <= count; }));
}

std::string_view Table::cell(std::size_t row, std::size_t column) const {
  const std::vector<std::string>& cells = rows_[row].cells;
  const std::size_t position = positions_[column].value_or(cells.size());
  return position < cells.size() ? std::string_view(cells[position]) : std::string_view();
}

std::string Table::text(std::size_t row, std::size_t column) const {
  if (columns_[column].kind == Column::Kind::kCustomer) return id_in_cell(cell(row, column));
  // A no-break space of Windows-1252 shows only once it is decoded.
  return std::string(trim(to_utf8(unguard_text(cell(row, column)))));
}

std::string Table::required_text(std::size_t row, std::size_t column) const {
  std::string value = text(row, column);
  if (value.empty())
    refuse("{}: {} is empty. Fill it in, or remove the line.", place(row), columns_[column].names[0]);
  return value;
}

double Table::number(std::size_t row, std::size_t column) {
  const std::string text = required_text(row, column);
  NumberAndUnit parts{text};
  double to_kwh = 1.0;
  if (columns_[column].kind == Column::Kind::kEnergy) {
    parts = split_unit(text);
    const std::string_view name =
        parts.unit.empty() ? units_.cell(positions_[column].value_or(0)) : parts.unit;
    const std::optional<double> factor = energy_unit_named(name);
    if (!factor && !means_no_value(name))
      refuse("{}: {} is in {}, which is no unit of a year's energy. Give kWh.", place(row),
             columns_[column].names[0], quote(name));
    to_kwh = factor.value_or(1.0);
  }
  if (const std::optional<double> value = numbers_.read(parts.number)) return *value * to_kwh;
  refuse("{}: {} {}", place(row), columns_[column].names[0], numbers_.complaint(parts.number));
}

Date Table::date(std::size_t row, std::size_t column) const {
  const std::string text = required_text(row, column);
  if (const std::optional<Timestamp> stamp = dates_.read(text)) return stamp->date;
  refuse("{}: {}", place(row), dates_.complaint(text));
}

std::vector<std::string> Table::take_other_columns() {
  std::vector<std::string> names;
  for (std::size_t position = 0; position < header_.cells.size(); ++position) {
    if (std::find(positions_.begin(), positions_.end(), position) != positions_.end()) continue;
    names.emplace_back(trim(to_utf8(unguard_text(header_.cells[position]))));
    columns_.push_back({{names.back()}});
    positions_.emplace_back(position);
  }
  return names;
}

}  // namespace slpforge
