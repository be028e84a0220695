#include "ingest/meter_columns.hpp"

#include <algorithm>
#include <set>

namespace slpforge {
namespace {

constexpr std::size_t kLongestId = 256;

bool is_customer_name(std::string_view name) {
  const std::vector<std::string>& names = customer_column_names();
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string& one) { return fold_name(one) == fold_name(name); });
}

std::optional<Unit> unit_in(std::string_view name) {
  const std::vector<std::string> units = all_names<Unit>();
  for (const std::string_view word : split(name, " _()[]/")) {
    for (std::size_t unit = 0; unit < units.size(); ++unit) {
      if (lower(word) == lower(units[unit])) return static_cast<Unit>(unit);
    }
  }
  return std::nullopt;
}

bool is_value_name(std::string_view name) {
  static const std::set<std::string> kNames = {"value",   "energy", "consumption", "usage",
                                               "reading", "load",   "verbrauch",   "wert"};
  return unit_in(name) || kNames.contains(fold_name(name));
}

/// Whether most filled cells of a column are not numbers.
bool holds_text(std::span<const CsvRow> rows, std::size_t column) {
  int balance = 0;
  for (const CsvRow& row : rows) {
    if (column >= row.cells.size() || means_no_value(row.cells[column])) continue;
    balance += row.cells[column].find_first_not_of("0123456789+-.,eE' \xC2\xA0\xE2\x80\xAF\x88\x92") ==
                       std::string::npos
                   ? -1
                   : 1;
  }
  return balance > 0;
}

std::optional<std::size_t> date_column(const CsvRow& row) {
  const auto found = std::find_if(row.cells.begin(), row.cells.end(), TimestampReader::looks_like_date);
  return found == row.cells.end() ? std::nullopt : std::optional<std::size_t>(found - row.cells.begin());
}

/// A header fills more cells than a title does, and has fewer numbers than a line of metadata.
std::pair<int, int> header_likeness(const CsvRow& row) {
  std::pair<int, int> likeness;
  for (const std::string& cell : row.cells) {
    likeness.first += cell.empty() ? 0 : 1;
    likeness.second -= cell.find_first_of("0123456789") == 0 ? 1 : 0;
  }
  return likeness;
}

class ColumnFinder {
 public:
  ColumnFinder(const std::string& file, const CsvRow& header, std::span<const CsvRow> rows)
      : file_(file), place_(place_of(file, header.line)), names_(header.cells), rows_(rows) {}

  MeterColumns find(TableLayout layout) {
    find_time();
    if (layout != TableLayout::kWide) find_customer(layout == TableLayout::kLong);
    if (result_.customer) {
      find_long_value();
    } else {
      find_wide_values();
    }
    return result_;
  }

 private:
  void find_time() {
    const std::vector<std::string>& cells = rows_[0].cells;
    for (std::size_t column = 0; column < names_.size(); ++column) {
      const std::string_view cell =
          column < cells.size() ? std::string_view(cells[column]) : std::string_view();
      if (TimestampReader::looks_like_date(cell)) {
        if (dated_) {
          refuse("{}: {} and {} both hold dates. Keep one, and pass --stamp end if it marks the ends.",
                 place_, quote(names_[result_.date]), quote(names_[column]));
        }
        dated_ = true;
        result_.date = column;
      } else if (!result_.time && parse_time_of_day(cell)) {
        result_.time = column;
      } else if (!names_[column].empty()) {
        others_.push_back(column);
      }
    }
    if (!dated_) refuse("{}: the header has no name for the column of timestamps. Add one.", place_);
  }

  void find_customer(bool required) {
    auto found = std::find_if(others_.begin(), others_.end(),
                              [&](std::size_t column) { return is_customer_name(names_[column]); });
    // "timestamp,meter" is one customer's column.
    if (others_.size() < 2) found = others_.end();
    if (found == others_.end() && others_.size() == 2) {
      const auto is_text = [&](std::size_t column) { return holds_text(rows_, column); };
      const bool first_is_value = is_value_name(names_[others_[0]]);
      if (first_is_value != is_value_name(names_[others_[1]]) &&
          (required || stamps_repeat() || others_[0] < result_.date)) {
        found = others_.begin() + (first_is_value ? 1 : 0);
      } else if (required || (is_text(others_[0]) && !is_text(others_[1]))) {
        found = others_.begin();
      }
    }
    if (found == others_.end()) {
      if (required) refuse("{}: no column holds the customers. Name it customer.", place_);
      return;
    }
    result_.customer = *found;
    others_.erase(found);
  }

  [[nodiscard]] bool stamps_repeat() const {
    const std::size_t column = result_.time.value_or(result_.date);
    return rows_.size() > 1 && column < rows_[1].cells.size() &&
           rows_[0].cells[column] == rows_[1].cells[column];
  }

  void find_long_value() {
    if (others_.size() > 1)
      std::erase_if(others_, [&](std::size_t column) { return !is_value_name(names_[column]); });
    if (others_.size() != 1)
      refuse("{}: it is not clear which column holds the readings. Name that one kwh, and no other.", place_);
    result_.values.push_back({others_[0], ""});
    result_.unit = unit_in(names_[others_[0]]);
  }

  void find_wide_values() {
    if (others_.size() > 2 && is_totals_label(names_[others_.back()])) others_.pop_back();
    if (others_.empty())
      refuse("{}: there is no column of readings beside the timestamps. Check the separator.", place_);
    std::set<std::string_view> seen;
    for (const std::size_t column : others_) {
      const std::string& name = names_[column];
      if (!seen.insert(name).second)
        refuse("{}: the customer {} has two columns. Rename or remove one.", place_, quote(name));
      if (name.size() > kLongestId)
        refuse("{}: the id {} is over {} bytes long. Check the separator.", place_, quote(name), kLongestId);
      result_.values.push_back({column, name});
    }
    if (others_.size() == 1 && is_value_name(names_[others_[0]])) {
      // The column says what it holds and not whose it is, so the file's name has to.
      std::filesystem::path stem = std::filesystem::path(file_).filename();
      if (stem.extension() == ".gz") stem = stem.stem();
      result_.values[0].customer = stem.stem().string();
    }
    // A W in one id among others is no unit.
    const auto unit_of = [&](std::size_t column) { return unit_in(names_[column]); };
    const std::optional<Unit> unit = unit_of(others_[0]);
    if (std::all_of(others_.begin(), others_.end(),
                    [&](std::size_t column) { return unit_of(column) == unit; })) {
      result_.unit = unit;
    } else if (std::all_of(others_.begin(), others_.end(),
                           [&](std::size_t column) { return unit_of(column).has_value(); })) {
      refuse("{}: the columns have different units. Put each unit in a file of its own.", place_);
    }
  }

  const std::string& file_;
  std::string place_;
  const std::vector<std::string>& names_;
  std::span<const CsvRow> rows_;
  bool dated_ = false;
  std::vector<std::size_t> others_;
  MeterColumns result_;
};

}  // namespace

MeterHead find_meter_head(const std::string& file, std::span<const CsvRow> rows) {
  if (rows.empty()) refuse("{}: the file is empty. Check the export.", file);
  // Metadata may hold dates too, but not where the rows of readings have theirs.
  const auto typical =
      std::find_if(rows.rbegin(), rows.rend(), [](const CsvRow& row) { return date_column(row); });
  if (typical == rows.rend()) {
    const CsvRow& shown = rows[std::min<std::size_t>(1, rows.size() - 1)];
    if (rows.size() == 1)
      refuse("{}: there are no readings under this line. Check the export.", place_of(file, shown.line));
    refuse("{}: no cell is a timestamp; the first is {}. Write timestamps like 2024-01-31T13:15:00+01:00.",
           place_of(file, shown.line), quote(shown.cells[0]));
  }
  MeterHead head;
  const std::optional<std::size_t> dates = date_column(*typical);
  const auto is_data = [&](const CsvRow& row) {
    return date_column(row) == dates && (*dates == 0 || filled_width(row) > 2 || filled_width(*typical) <= 2);
  };
  while (!is_data(rows[head.first_dated])) ++head.first_dated;
  std::pair<int, int> best;
  for (std::size_t row = 0; row < head.first_dated; ++row) {
    if (date_column(rows[row]) || rows[row].cells[0].starts_with("# ") || header_likeness(rows[row]) <= best)
      continue;
    best = header_likeness(rows[row]);
    head.header = row;
  }
  if (best.first == 0) {
    refuse(
        "{}: the header is missing. Start the file with timestamp,customer,kwh, or with timestamp and the "
        "customers' ids.",
        place_of(file, rows[head.first_dated].line));
  }
  return head;
}

MeterColumns find_meter_columns(const std::string& file, const CsvRow& header, std::span<const CsvRow> rows,
                                TableLayout layout) {
  return ColumnFinder(file, header, rows).find(layout);
}

}  // namespace slpforge
