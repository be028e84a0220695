#include "tables/lists.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/csv_writer.hpp"
#include "base/ids.hpp"
#include "store/layout.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {
namespace {

Column date_column() { return {{"date", "dates", "datum"}, Column::Kind::kDate}; }

std::map<std::string, double> read_positive_numbers(const std::filesystem::path& path,
                                                    const std::vector<std::string>& names,
                                                    std::string_view meaning, TableStyle style) {
  Table table(path, {{{"customer"}, Column::Kind::kCustomer}, {names, Column::Kind::kNumber}}, style);
  std::map<std::string, double> numbers;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double number = table.number(row, 1);
    if (number <= 0.0 || number > kLargestKwh)
      refuse("{}: {} is {}. Give {}.", table.place(row), names[0], number, meaning);
    if (!numbers.emplace(table.required_text(row, 0), number).second)
      refuse("{}: customer {} appears twice. Keep one line.", table.place(row), quote(table.text(row, 0)));
  }
  return numbers;
}

}  // namespace

std::vector<Date> read_dates(const std::filesystem::path& path, TableStyle style) {
  const Table table(path, {date_column()}, style);
  std::vector<Date> dates;
  for (std::size_t row = 0; row < table.rows(); ++row) dates.push_back(table.date(row, 0));
  return dates;
}

HolidayEdits read_holidays(const std::filesystem::path& path, TableStyle style) {
  const Table table(
      path, {date_column(), {{"holiday", "is_holiday", "action", "feiertag"}, Column::Kind::kText, false}},
      style);
  if (table.rows() == 0) refuse("{}: it lists no date. Add one a line, or drop `holidays`.", table.name());
  HolidayEdits edits;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    // Under a header, only that column counts: NO could also be a country.
    const Words said(table.has_header() ? table.text(row, 1) : table.cell_after(row, 0));
    (said.is("no nein false falsch 0 remove removed") ? edits.removed : edits.added)
        .push_back(table.date(row, 0));
  }
  for (const Date date : edits.removed) {
    if (std::find(edits.added.begin(), edits.added.end(), date) != edits.added.end())
      refuse("{}: {} is both added and removed. Keep one of the two.", table.name(), format_date(date));
  }
  return edits;
}

Column annual_kwh_column() {
  return {{"annual_kwh", "annual_consumption_kwh", "annual_consumption", "jahresverbrauch"},
          Column::Kind::kEnergy};
}

std::vector<CustomerEntry> read_customers(const std::filesystem::path& path, TableStyle style,
                                          IdSpelling spelling) {
  enum { kCustomer, kAnnual, kProfile, kYear, kZone, kFeedIn };
  const Column feed_in{
      {"annual_feed_in_kwh", "annual_feed_in", "jahreseinspeisung"}, Column::Kind::kEnergy, false};
  Table table(
      path,
      {{{"customer"}, spelling == IdSpelling::kAsWritten ? Column::Kind::kText : Column::Kind::kCustomer},
       annual_kwh_column(),
       {{"profile", "profil"}, Column::Kind::kText, false},
       {{"year", "jahr"}, Column::Kind::kNumber, false},
       {{"zone", "weather_zone"}, Column::Kind::kText, false},
       feed_in},
      style);
  if (table.rows() == 0) refuse("{}: it lists no customer. Add a line for each.", table.name());
  std::vector<CustomerEntry> entries;
  std::map<std::pair<std::string, std::optional<int>>, std::size_t> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    CustomerEntry entry{table.required_text(row, kCustomer),
                        table.number(row, kAnnual),
                        table.text(row, kProfile),
                        std::nullopt,
                        table.place(row),
                        table.text(row, kZone)};
    if (entry.annual_kwh < 0.0 || entry.annual_kwh > 1e4 * kLargestKwh) {
      refuse("{}: annual_kwh is {}, which is no year's consumption. Correct it, or remove the line.",
             entry.place, entry.annual_kwh);
    }
    if (table.has(kFeedIn)) {
      const double kwh = entry.annual_feed_in_kwh.emplace(
          means_no_value(table.text(row, kFeedIn)) ? 0.0 : table.number(row, kFeedIn));
      if (kwh < 0.0 || kwh > 1e4 * kLargestKwh)
        refuse("{}: annual_feed_in_kwh is {}. Give the year's feed-in as a positive number.", entry.place,
               kwh);
    }
    if (!table.text(row, kYear).empty()) {
      const double year = table.number(row, kYear);
      if (year < kFirstYear || year > kLastYear || year != std::floor(year)) {
        refuse("{}: {} is not a year. Write it with four digits.", entry.place, year);
      }
      entry.year = static_cast<int>(year);
    }
    const auto [earlier, is_new] = seen.try_emplace({entry.customer, entry.year}, row);
    if (!is_new) {
      refuse("{}: customer {} is also at {}. Keep one of the two.", entry.place, quote(entry.customer),
             table.place(earlier->second));
    }
    entries.push_back(std::move(entry));
  }
  return entries;
}

std::vector<GroupEntry> read_groups(const std::filesystem::path& path, const std::string& column) {
  const Table table(path, {{{"customer"}, Column::Kind::kCustomer}, {{column}}});
  std::vector<GroupEntry> entries;
  std::map<std::string, std::size_t> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    GroupEntry entry{table.required_text(row, 0), table.text(row, 1)};
    const auto [earlier, is_new] = seen.try_emplace(entry.customer, row);
    if (!is_new && table.text(earlier->second, 1) != entry.group) {
      refuse("{}: customer {} has another group at {}. Keep one of the two.", table.place(row),
             quote(entry.customer), table.place(earlier->second));
    }
    if (is_new && !entry.group.empty()) entries.push_back(std::move(entry));
  }
  return entries;
}

std::map<std::string, double> read_peaks(const std::filesystem::path& path, TableStyle style) {
  return read_positive_numbers(path, {"peak_kwh", "peak"}, "the customer's largest reading", style);
}

std::map<std::string, double> read_weights(const std::filesystem::path& path, TableStyle style) {
  return read_positive_numbers(path, {"weight", "weights", "gewicht"}, "how many customers it stands for",
                               style);
}

std::vector<Stratum> read_strata(const std::filesystem::path& path, TableStyle style) {
  Column annual = annual_kwh_column();
  annual.required = false;
  Table table(path,
              {{{"stratum", "schicht"}}, {{"customers", "count", "kunden"}, Column::Kind::kNumber}, annual},
              style);
  std::vector<Stratum> strata;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Stratum stratum{table.required_text(row, 0), table.number(row, 1),
                          table.text(row, 2).empty() ? 0.0 : table.number(row, 2), table.place(row)};
    if (stratum.customers < 0.0 || stratum.annual_kwh < 0.0 || stratum.customers > 1e10 ||
        stratum.annual_kwh > 1e18)
      refuse("{}: a population cannot have that. Correct it.", stratum.place);
    for (const Stratum& earlier : strata) {
      if (lower(earlier.name) == lower(stratum.name))
        refuse("{}: stratum {} is also at {}. Keep one of the two.", stratum.place, quote(stratum.name),
               earlier.place);
    }
    strata.push_back(stratum);
  }
  if (strata.empty()) refuse("{}: it lists no stratum. Add a line for each.", table.name());
  return strata;
}

std::vector<std::string> read_ids(const std::filesystem::path& path, std::span<const std::string> known) {
  // Without a header, the first cell is itself a customer.
  std::vector<std::string> ids;
  CsvReader reader(path);
  while (reader.next()) ids.push_back(id_in_cell(reader.cells()[0]));
  if (!ids.empty() && std::find(known.begin(), known.end(), ids[0]) != known.end()) return ids;
  ids.clear();
  const Table table(path, {{{"customer"}, Column::Kind::kCustomer}});
  for (std::size_t row = 0; row < table.rows(); ++row) ids.push_back(table.required_text(row, 0));
  return ids;
}

std::vector<CustomerEntry> by_feed_in(std::vector<CustomerEntry> entries) {
  for (CustomerEntry& entry : entries) {
    if (!entry.annual_feed_in_kwh)
      refuse(
          "{}: there is no column annual_feed_in_kwh. Add it, with 0 for a customer that feeds nothing in.",
          entry.place);
    entry.annual_kwh = *entry.annual_feed_in_kwh;
  }
  return entries;
}

}  // namespace slpforge
