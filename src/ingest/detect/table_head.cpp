#include "ingest/detect/table_head.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "base/fail.hpp"
#include "ingest/detect/stamp_parser.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

/// The cells that are looked at before any is read, to find the columns and the decimal mark.
constexpr std::size_t kSampleCells = 100'000;

std::size_t filled_cells(const CsvRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string& cell) { return !cell.empty(); });
}

std::size_t word_cells(const CsvRow& row) {
  return std::count_if(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
    return !means_no_value(cell) && !looks_like_number(cell);
  });
}

std::optional<std::size_t> date_column(const CsvRow& row) {
  const auto found = std::find_if(row.cells.begin(), row.cells.end(), TimestampReader::looks_like_date);
  return found == row.cells.end() ? std::nullopt : std::optional<std::size_t>(found - row.cells.begin());
}

bool has_coded_time(const CsvRow& row) {
  return std::any_of(row.cells.begin(), row.cells.end(),
                     [](const std::string& cell) { return time_code_of(cell).has_value(); });
}

/// The first row of readings, or the number of rows. Metadata may hold dates too, but not where the readings
/// have theirs.
std::size_t first_reading(std::span<const CsvRow> rows) {
  const auto last_with = [&](auto has) { return std::find_if(rows.rbegin(), rows.rend(), has); };
  const auto dated = last_with([](const CsvRow& row) { return date_column(row).has_value(); });
  const auto coded = last_with(has_coded_time);
  const auto count = [&](auto has) { return std::count_if(rows.begin(), rows.end(), has); };
  const bool by_code = coded != rows.rend() && count(has_coded_time) > 4 * count([](const CsvRow& row) {
                                                                         return date_column(row).has_value();
                                                                       });
  if (!by_code && dated == rows.rend()) return rows.size();
  // The last one may be a footer, so the typical row is one from the middle.
  const CsvRow& middle = rows[(rows.size() + 1) / 2 - (rows.size() == 1 ? 1 : 0)];
  const CsvRow& typical = by_code ? *coded : rows.size() > 30 && date_column(middle) ? middle : *dated;
  const std::optional<std::size_t> dates = date_column(typical);
  const auto is_reading = [&](const CsvRow& row) {
    if (by_code)
      return has_coded_time(row) && word_cells(row) <= word_cells(typical) &&
             2 * row.cells.size() > typical.cells.size();
    return date_column(row) == dates && (dates == 0U || filled_width(row) > 2 || filled_width(typical) <= 2);
  };
  auto first = std::find_if(rows.begin(), rows.end(), is_reading);
  // A header further down shows that row to be metadata after all.
  for (auto row = first; row != rows.end() && row - first < 12 && !by_code; ++row) {
    const bool is_header =
        !date_column(*row) && word_cells(*row) >= 2 && is_time_name(row->cell(dates.value_or(0)));
    const bool is_repeat = std::any_of(rows.begin(), first, [&](const CsvRow& above) {
      return above.cells.back() == row->cells.back() && above.cells.size() == row->cells.size() &&
             word_cells(above) == word_cells(*row);
    });
    if (is_header && !is_repeat && row + 1 != rows.end() && is_reading(*(row + 1))) first = row + 1;
  }
  return first - rows.begin();
}

bool is_units_row(const CsvRow& row) {
  const auto units = std::count_if(row.cells.begin(), row.cells.end(), [](const std::string& cell) {
    return unit_named(cell) || Words(cell).is("kvarh varh kvah");
  });
  return units > 0 && 2 * units >= static_cast<std::ptrdiff_t>(filled_cells(row)) &&
         !is_time_name(row.cells[0]);
}

/// The nearest row above the readings that names about as many columns as they fill.
std::optional<std::size_t> header_above(std::span<const CsvRow> rows, std::size_t first) {
  std::optional<std::size_t> best;
  for (std::size_t row = first; row-- > 0;) {
    if (date_column(rows[row]) || rows[row].cells[0].starts_with("# ") ||
        std::all_of(rows[row].cells.begin(), rows[row].cells.end(), means_no_value))
      continue;
    const bool under_names = row > 0 && filled_cells(rows[row - 1]) >= filled_cells(rows[row]) &&
                             !date_column(rows[row - 1]) &&
                             filled_width(rows[row - 1]) == filled_width(rows[row]);
    if (is_units_row(rows[row]) && under_names &&
        (rows[row].cells[0].empty() || is_time_name(rows[row - 1].cells[0])))
      continue;
    if (filled_width(rows[row]) >= filled_width(rows[first]) &&
        filled_cells(rows[row]) + 1 >= filled_cells(rows[first]))
      return row;
    if (!best || filled_cells(rows[row]) > filled_cells(rows[*best])) best = row;
  }
  return best;
}

/// A value may follow its key in the cell, beside it, or under it.
void read_metadata(std::span<const CsvRow> rows, TableHead& head) {
  int best_rank = 3;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const bool has_values_below = row + 1 < rows.size() && filled_cells(rows[row]) > 2 &&
                                  rows[row + 1].cells.size() == rows[row].cells.size();
    for (std::size_t column = 0; column < std::min<std::size_t>(rows[row].cells.size(), 64); ++column) {
      const std::string_view cell = rows[row].cells[column];
      const std::size_t colon = cell.find(':');
      const std::string_view key = cell.substr(0, colon);
      std::string_view value = colon == std::string_view::npos ? "" : trim(cell.substr(colon + 1));
      if (value.empty()) value = has_values_below ? rows[row + 1].cell(column) : rows[row].cell(column + 1);
      if (is_unit_name(key) && unit_in(value)) head.unit = unit_in(value);
      if (!head.unit && Words(cell).has("in") && Words(cell).all().size() > 2)
        head.unit = unit_in(cell);  // "All values in Wh"
      const std::optional<int> rank = customer_name_rank(key);
      // A meter's number is a better id than its owner's name.
      if (rank && *rank < best_rank && value.find_first_of("0123456789") != std::string_view::npos)
        std::tie(head.customer, best_rank) = std::pair(value, *rank);
    }
  }
}

}  // namespace

std::size_t TableHead::column_named(const std::string& wanted, std::string_view option) const {
  for (const bool exactly : {true, false}) {
    for (std::size_t column = 0; column < width(); ++column) {
      if (exactly ? to_utf8(name(column)) == wanted
                  : !name(column).empty() && !Words(wanted).all().empty() &&
                        Words(name(column)).all() == Words(wanted).all())
        return column;
    }
  }
  const long long number = parse_integer(wanted).value_or(0);
  if (number >= 1 && number <= static_cast<long long>(width())) return number - 1;
  std::vector<std::string> names;
  for (std::size_t column = 0; column < std::min<std::size_t>(width(), 12); ++column)
    names.push_back(quote(name(column)));
  refuse("{}: --{} is {}, but the columns are {}{}. Give one's name, or its number from 1.", place(), option,
         quote(wanted), join(names), width() > 12 ? " and more" : "");
}

TableHead::Tally TableHead::tally(std::size_t column, const std::function<bool(std::string_view)>& is) const {
  Tally result;
  for (auto row = rows.begin(); row != rows.end() && result.filled < 100; ++row) {
    if (means_no_value(row->cell(column))) continue;
    ++result.filled;
    result.matching += is(row->cell(column)) ? 1 : 0;
  }
  return result;
}

std::set<std::string_view> TableHead::distinct(std::size_t column) const {
  std::set<std::string_view> cells;
  for (const CsvRow& row : rows) cells.insert(row.cell(column));
  cells.erase("");
  return cells;
}

std::optional<TableHead> read_table_head(CsvReader& reader, bool may_lack_readings) {
  const std::string& file = reader.name();
  std::vector<CsvRow> rows;
  for (std::size_t cells = 0; (cells < kSampleCells || rows.size() < 6) && reader.next();
       cells += reader.cells().size())
    rows.push_back(reader.keep());
  const std::size_t first = first_reading(rows);
  if (may_lack_readings && first + 4 > rows.size()) return std::nullopt;
  if (rows.empty()) refuse("{}: the file is empty. Check the export.", file);
  if (first == rows.size()) {
    if (rows.size() == 1)
      refuse("{}: there are no readings under this line. Check the export.", place_of(file, rows[0].line));
    refuse("{}: no cell is a timestamp; the first is {}. Write timestamps like 2024-01-31T13:15:00+01:00.",
           place_of(file, rows[1].line), quote(rows[1].cells[0]));
  }
  const std::optional<std::size_t> header = header_above(rows, first);
  if (!header) {
    refuse(
        "{}: the header is missing. Start the file with timestamp,customer,kwh, or with timestamp and the "
        "customers' ids.",
        place_of(file, rows[first].line));
  }
  TableHead head{file, rows[*header], rows[*header].line};
  read_metadata(std::span(rows).first(*header), head);
  if (const CsvRow& next = rows[*header + 1]; *header + 1 < first && is_units_row(next)) {
    head.units = next.cells;
    head.last_line = next.line;
  }
  head.header.cells.resize(filled_width(head.header));
  const auto is_aside = [&](const CsvRow& row) { return !date_column(row) && !has_coded_time(row); };
  std::remove_copy_if(rows.begin() + static_cast<std::ptrdiff_t>(first), rows.end(),
                      std::back_inserter(head.rows), is_aside);
  return head;
}

}  // namespace slpforge
