#include "model/legacy_table.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "model/legacy_series.hpp"
#include "tables/archive.hpp"
#include "tables/table.hpp"
#include "tables/vocabulary.hpp"
#include "tables/workbook.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

constexpr int kQuarterHours = 96;

/// A profile's quarter hours for 1,000,000 kWh a year, filled in any order.
class QuarterHours {
 public:
  explicit QuarterHours(Calendar calendar)
      : calendar_(std::move(calendar)), kwh_(calendar_.size(), kQuarterHours, kMissing) {}

  void set(const std::string& type, std::string_view start, double kwh, const std::string& place) {
    const auto row = std::find(calendar_.types.begin(), calendar_.types.end(), type);
    if (row == calendar_.types.end())
      refuse("{}: {} is not one of BDEW's day types, such as {}.", place, quote(type), calendar_.types[0]);
    const std::optional<std::chrono::seconds> time = parse_time_of_day(start);
    if (!time || *time >= Days(1) || time->count() % 900 != 0)
      refuse("{}: {} is not the start of a quarter hour. Write it as HH:MM.", place, quote(start));
    double& value = kwh_(row - calendar_.types.begin(), time->count() / 900);
    if (!std::isnan(value)) refuse("{}: this quarter hour of {} appears twice. Keep one.", place, type);
    value = kwh;
  }

  [[nodiscard]] Model to_model(const std::string& file, const std::string& name, const Clock& clock) const {
    if (kQuarterHours % clock.slots != 0)
      refuse("{}: its quarter hours do not fit slots of {} minutes.", file, clock.slot_minutes());
    Matrix<double> shapes(calendar_.size(), clock.slots, 0.0);
    for (int type = 0; type < calendar_.size(); ++type) {
      for (int quarter = 0; quarter < kQuarterHours; ++quarter) {
        if (std::isnan(kwh_(type, quarter)))
          refuse("{}: {} has no value for {}. Add it.", file, calendar_.types[type],
                 format_time(15 * quarter));
        shapes(type, quarter * clock.slots / kQuarterHours) += kwh_(type, quarter) / kProfileKwh;
      }
    }
    static const std::set<std::string> kDynamized = {"h0", "h25", "p25", "s25"};
    const Dynamization season = kDynamized.contains(lower(name)) ? Dynamization::bdew() : Dynamization{};
    const ReferenceYear year(clock, 2026);
    if (const double total = year.total(calendar_, shapes, season); std::abs(total - 1.0) > 0.1) {
      refuse(
          "{}: a year of it sums to {:.3g} times the annual consumption. Check the unit: watts at 1,000 kWh "
          "a year, or kWh at 1,000,000.",
          file, total);
    }
    Model model{clock, calendar_, year.year(), {}, {}, {}};
    model.add_profile(std::string(kAllProfile), shapes, season);
    return model;
  }

 private:
  Calendar calendar_;
  Matrix<double> kwh_;
};

/// A word of the file's name that looks like H0 or G25, or else `otherwise`.
std::string name_from_file(const fs::path& path, const std::string& otherwise) {
  const std::string file = lower(path.filename().string());
  for (const std::string_view word : split(file, " ._-")) {
    const bool is_name = word.size() >= 2 && word.size() <= 3 &&
                         std::string_view("hglps").find(word[0]) != std::string_view::npos &&
                         parse_integer(word.substr(1));
    if (is_name) return static_cast<char>(std::toupper(word[0])) + std::string(word.substr(1));
  }
  return otherwise;
}

LegacyTable read_1999(const fs::path& path, std::size_t sheet, std::string name, const Clock& clock) {
  enum { kSeason, kDay, kStart, kWatts, kProfile };
  Table table(CsvReader(path, "", sheet),
              {{{"season", "period"}},
               {{"day"}},
               {{"start", "timestamp"}},
               {{"watts"}, Column::Kind::kNumber},
               {{"profile_id", "profile"}, Column::Kind::kText, false}},
              {});
  std::set<std::string> names;
  for (std::size_t row = 0; row < table.rows(); ++row) names.insert(table.text(row, kProfile));
  names.erase("");
  if (name.empty()) name = names.size() == 1 ? *names.begin() : name_from_file(path, "H0");
  if (!names.empty() && std::none_of(names.begin(), names.end(),
                                     [&](const std::string& one) { return lower(one) == lower(name); })) {
    refuse("{}: it has no profile {}. Pass `legacy_profile` with one of {}.", table.name(), quote(name),
           join(std::vector(names.begin(), names.end())));
  }
  QuarterHours values(bdew_calendar());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!names.empty() && lower(table.text(row, kProfile)) != lower(name)) continue;
    // A watt at 1,000 kWh a year is a kW at 1,000,000.
    values.set(lower(table.required_text(row, kSeason) + "_" + table.required_text(row, kDay)),
               table.required_text(row, kStart), table.number(row, kWatts) / 4.0, table.place(row));
  }
  return {name, values.to_model(table.name(), name, clock)};
}

/// BDEW's workbook has a date, as a count of days, that shows as its month.
std::optional<int> month_in(const std::string& cell) {
  if (const std::optional<long long> serial = parse_integer(cell);
      serial && *serial > 30'000 && *serial < 100'000)
    return month_of(make_date(1899, 12, 30) + Days(*serial));
  const std::optional<Timestamp> stamp = TimestampReader(DateOrder::kDayFirst).read(cell);
  return stamp ? month_of(stamp->date) : parse_month_name(cell);
}

/// The day type of each column after that of the `labels`. A month may stand over the first of its columns
/// only.
std::vector<std::string> column_types(const CsvRow& months, const CsvRow& days, std::size_t labels,
                                      const std::string& file) {
  std::vector<std::string> types;
  std::optional<int> month;
  for (std::size_t column = labels + 1; column < filled_width(days); ++column) {
    if (column < months.cells.size() && !months.cells[column].empty()) month = month_in(months.cells[column]);
    const std::string day = lower(days.cells[column]);
    if (!month || (day != "sa" && day != "ft" && day != "wt")) {
      refuse("{}: column {} must have a month, and under it SA, FT or WT.", place_of(file, days.line),
             column + 1);
    }
    types.push_back(lower(month_name(*month)) +
                    (day == "wt" ? "_workday" : (day == "sa" ? "_saturday" : "_sunday")));
  }
  return types;
}

LegacyTable read_2025(CsvReader& reader, const CsvRow& months, const std::string& name, const Clock& clock) {
  const CsvRow days = reader.keep();
  const auto is_day = [](const std::string& cell) {
    return lower(cell) == "sa" || lower(cell) == "ft" || lower(cell) == "wt";
  };
  const std::size_t labels =
      std::max<std::size_t>(std::find_if(days.cells.begin(), days.cells.end(), is_day) - days.cells.begin(),
                            1) -
      1;
  const std::vector<std::string> types = column_types(months, days, labels, reader.name());
  NumberReader numbers(DecimalMark::kAuto, reader.separator());
  std::vector<CsvRow> rows;
  while (reader.next()) {
    // Sums and notes may follow the table.
    const bool has_label =
        labels < reader.cells().size() && reader.cells()[labels].find(':') != std::string_view::npos;
    if (is_totals_label(reader.cells()[0]) || (std::ssize(rows) >= kQuarterHours && !has_label)) continue;
    CsvRow& row = rows.emplace_back(reader.keep());
    row.cells.erase(row.cells.begin(),
                    row.cells.begin() + std::min(std::ssize(row.cells), static_cast<std::ptrdiff_t>(labels)));
    for (const std::string_view cell : reader.cells()) numbers.observe(cell);
  }
  QuarterHours values(bdew_monthly_calendar());
  for (const CsvRow& row : rows) {
    const std::string place = place_of(reader.name(), row.line);
    // Notes may stand beside the table, past an empty column.
    if (filled_width(row) <= types.size() || !row.cell(types.size() + 1).empty())
      refuse("{}: it must have a quarter hour and {} values.", place, types.size());
    for (std::size_t column = 0; column < types.size(); ++column) {
      const std::optional<double> kwh = numbers.read(row.cells[column + 1]);
      if (!kwh) refuse("{}: {}", place, numbers.complaint(row.cells[column + 1]));
      values.set(types[column], trim(std::string_view(row.cells[0]).substr(0, row.cells[0].find('-'))), *kwh,
                 place);
    }
  }
  return {name, values.to_model(reader.name(), name, clock)};
}

struct Sheet {
  std::size_t index = 0;
  std::string name;
};

/// Of a workbook with several, the one that is asked for.
Sheet sheet_for(const fs::path& path, const std::string& name) {
  const std::unique_ptr<Workbook> workbook = Workbook::open(path, path.string());
  if (!workbook) return {};
  const std::vector<std::string>& sheets = workbook->sheets();
  if (sheets.size() == 1) return {};
  std::vector<std::string> names;
  for (const std::string& sheet : sheets) {
    if (fold_name(sheet) == fold_name(name.empty() ? "H25" : name)) return {names.size(), sheet};
    names.push_back(quote(sheet));
  }
  refuse("{}: its sheets are {}. Pass one of them as `legacy_profile`.", path.string(), join(names));
}

}  // namespace

LegacyTable read_legacy_table(const fs::path& path, const std::string& name, const Clock& clock, Date from,
                              Date to, TableStyle style) {
  const Sheet sheet = sheet_for(path, name);
  const std::string& wanted = sheet.name.empty() ? name : sheet.name;
  CsvReader reader(path, "", sheet.index);
  CsvRow above;
  for (int row = 0; row < 20 && reader.next(); ++row) {
    const auto has = [&](std::string_view word) {
      return std::any_of(reader.cells().begin(), reader.cells().end(),
                         [&](std::string_view cell) { return fold_name(cell) == word; });
    };
    if (has("wt"))
      return read_2025(reader, above, wanted.empty() ? name_from_file(path, "H25") : wanted, clock);
    if (has("watts") && has("day")) return read_1999(path, sheet.index, wanted, clock);
    above = reader.keep();
  }
  const LoadSeries series =
      read_load_series(CsvReader(path, "", sheet.index),
                       {clock.timezone, sheet.name.empty() ? name : "", "`legacy_profile`", false, style});
  return {sheet.name.empty() ? series.column : sheet.name,
          model_of_series(series, reader.name(), clock, from, to)};
}

}  // namespace slpforge
