#include "ingest/detect/table_head.hpp"

#include <algorithm>
#include <span>

#include <map>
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
    if (is_header && !is_repeat && std::count_if(first, row, is_reading) <= 2 && row + 1 != rows.end() &&
        is_reading(*(row + 1)))
      first = row + 1;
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

/// Where columns have the same header, the cells above them tell them apart. One over several stands in the
/// first.
void add_captions(std::span<const CsvRow> above, TableHead& head) {
  std::map<std::string, int> counts;
  for (const std::string& name : head.header.cells) ++counts[name];
  const auto is_repeated = [&](const std::string& name) { return !name.empty() && counts[name] > 1; };
  const bool has_namesakes =
      std::any_of(head.header.cells.begin(), head.header.cells.end(), [&](const std::string& name) {
        return is_repeated(name) && meaning_of_column(name).kind == ChannelMeaning::Kind::kConsumption;
      });
  if (!has_namesakes || !tables_side_by_side(head).empty()) return;
  const std::vector<std::string> names = head.header.cells;
  for (std::size_t up = 1; up <= std::min<std::size_t>(above.size(), 4); ++up) {
    const CsvRow& row = above[above.size() - up];
    if (filled_cells(row) - (row.cells[0].empty() ? 0 : 1) < 2) continue;
    std::string_view caption;
    for (std::size_t column = 1; column < head.width(); ++column) {
      if (!row.cell(column).empty()) caption = row.cell(column);
      if (is_repeated(names[column]) && !caption.empty())
        head.header.cells[column].insert(0, fmt::format("{} ", caption));
    }
    head.above.customer.clear();
  }
}

void move_units_out_of_cells(TableHead& head) {
  const auto has_unit = [](std::string_view cell) { return unit_named(split_unit(cell).unit).has_value(); };
  for (std::size_t column = 0; column < head.width(); ++column) {
    const auto first = std::find_if(head.rows.begin(), head.rows.end(),
                                    [&](const CsvRow& row) { return !means_no_value(row.cell(column)); });
    if (first == head.rows.end() || split_unit(first->cell(column)).unit.empty() ||
        !head.tally(column, has_unit).most() || customer_name_rank(head.name(column)))
      continue;
    head.units.resize(std::max(head.units.size(), column + 1));
    head.units[column] = split_unit(first->cell(column)).unit;
    head.with_units.insert(column);
    for (CsvRow& row : head.rows) {
      if (column < row.cells.size()) row.cells[column] = std::string(split_unit(row.cells[column]).number);
    }
  }
}

/// From the first row of readings to the next table.
void take_rows(std::span<const CsvRow> rows, TableHead& head) {
  const std::optional<std::size_t> dates = date_column(rows[0]);
  for (const CsvRow& row : rows) {
    const bool lacks_date = dates && row.cell(*dates).empty() && parse_time_of_day(row.cell(*dates + 1));
    if (date_column(row) || has_coded_time(row) || lacks_date) {
      head.rows.push_back(row);
    } else if (!head.is_header(views_of(row)) && is_heading(views_of(row))) {
      head.is_cut = head.is_whole = true;
      break;
    }
  }
  if (dates) head.fill_down(*dates);
}

[[noreturn]] void refuse_as_timeless(const std::string& file, std::span<const CsvRow> rows) {
  if (rows.empty()) refuse("{}: the file is empty. Check the export.", file);
  if (rows.size() == 1)
    refuse("{}: there are no readings under this line. Check the export.", place_of(file, rows[0].line));
  refuse("{}: no cell is a timestamp; the first is {}. Write timestamps like 2024-01-31T13:15:00+01:00.",
         place_of(file, rows[1].line), quote(rows[1].cells[0]));
}

}  // namespace

bool has_timestamp(Cells cells) {
  return std::any_of(cells.begin(), cells.end(), TimestampReader::looks_like_date);
}

void TableHead::fill_down(std::size_t column) {
  const auto empty =
      std::count_if(rows.begin(), rows.end(), [&](const CsvRow& row) { return row.cell(column).empty(); });
  if (rows.size() < 3 || rows[0].cell(column).empty() || 2 * empty <= std::ssize(rows)) return;
  filled_down.push_back(column);
  for (std::size_t row = 1; row < rows.size(); ++row) {
    rows[row].cells.resize(std::max(rows[row].cells.size(), column + 1));
    if (rows[row].cells[column].empty()) rows[row].cells[column] = rows[row - 1].cells[column];
  }
}

bool TableHead::is_header(Cells cells) const {
  // Files that were run together may each have a byte-order mark.
  return width() > 0 && cells.size() >= width() && cells[0].ends_with(name(0)) &&
         std::equal(header.cells.begin() + 1, header.cells.end(), cells.begin() + 1);
}

std::string TableHead::full_name(std::size_t column) const {
  return column < units.size() ? fmt::format("{} {}", name(column), units[column])
                               : std::string(name(column));
}

std::vector<std::string> TableHead::labels() const {
  std::vector<std::string> names;
  std::set<std::string_view> seen = {""};
  for (std::size_t column = 0; column < width(); ++column)
    names.push_back(seen.insert(name(column)).second ? to_utf8(name(column)) : std::to_string(column + 1));
  return names;
}

std::vector<ColumnRange> tables_side_by_side(const TableHead& head) {
  const auto stem = [&](std::size_t column) {
    return trim(head.name(column).substr(0, head.name(column).find_last_not_of("0123456789._ ") + 1));
  };
  std::vector<ColumnRange> sides = {{}};
  for (std::size_t column = 2; column < head.width() && !stem(0).empty(); ++column) {
    if (stem(column) != stem(0)) continue;
    sides.back().count = column - sides.back().first;
    sides.push_back({column});
  }
  const std::vector<std::string_view> names = views_of(head.header);
  const auto is_table = [&](const ColumnRange& side) {
    const Cells own = side.of(names);
    const bool has_times = std::any_of(own.begin(), own.end(), is_time_name) ||
                           (!head.rows.empty() && has_timestamp(side.of(views_of(head.rows[0]))));
    return has_times && own.size() > 1 && std::any_of(own.begin(), own.end(), [](std::string_view name) {
             return !name.empty() && !is_time_name(name);
           });
  };
  return sides.size() > 1 && std::all_of(sides.begin(), sides.end(), is_table) ? sides
                                                                               : std::vector<ColumnRange>();
}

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

std::optional<TableHead> read_table_head(CsvReader& reader, const HeadSearch& search) {
  const std::string& file = reader.name();
  std::vector<CsvRow> rows;
  bool is_whole = false;
  for (std::size_t cells = 0; (cells < kSampleCells || rows.size() < 6) && !(is_whole = !reader.next());
       cells += reader.cells().size()) {
    const Cells own = search.range.of(reader.cells());
    if (CsvRow row{reader.line(), {own.begin(), own.end()}}; filled_width(row) > 0)
      rows.push_back(std::move(row));
  }
  const std::size_t first = first_reading(rows);
  if (search.least_rows > 0 && first + search.least_rows > rows.size()) return std::nullopt;
  if (first == rows.size()) refuse_as_timeless(file, rows);
  std::size_t header = header_above(rows, first).value_or(first);
  if (header < first && search.before != nullptr && search.before->name(0) != rows[header].cells[0] &&
      std::none_of(rows[header].cells.begin(), rows[header].cells.end(), is_time_name))
    header = first;
  const bool has_header = header < first;
  if (!has_header && search.before == nullptr) {
    refuse(
        "{}: the header is missing. Start the file with timestamp,customer,kwh, or with timestamp and the "
        "customers' ids.",
        place_of(file, rows[first].line));
  }
  TableHead head{file, has_header ? rows[header] : search.before->header,
                 rows[header].line - (has_header ? 0 : 1)};
  head.range = search.range;
  head.is_whole = is_whole;
  if (search.before != nullptr) head.above = search.before->above;
  if (!has_header) head.units = search.before->units;
  head.header.cells.resize(filled_width(head.header));
  const std::span<const CsvRow> above = std::span(rows).first(header);
  read_metadata(above, head.above);
  for (std::size_t row = above.size() + 1; row < first; ++row) {
    if (is_units_row(rows[row])) {
      head.units = rows[row].cells;
    } else if (is_heading(views_of(rows[row]))) {
      read_metadata(std::span(rows).subspan(row, 1), head.above);
    } else {
      break;
    }
    head.last_line = rows[row].line;
  }
  take_rows(std::span(rows).subspan(first), head);
  add_captions(above, head);
  move_units_out_of_cells(head);
  return head;
}

}  // namespace slpforge
