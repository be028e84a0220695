#include "tables/lists.hpp"

#include <cmath>
#include <map>

#include "store/layout.hpp"

namespace slpforge {

std::vector<Date> read_dates(const std::filesystem::path& path, TableStyle style) {
  const Table table(path, {{{"date", "dates", "datum"}, Column::Kind::kDate}}, style);
  std::vector<Date> dates;
  for (std::size_t row = 0; row < table.rows(); ++row) dates.push_back(table.date(row, 0));
  return dates;
}

std::vector<CustomerEntry> read_customers(const std::filesystem::path& path, TableStyle style) {
  enum { kCustomer, kAnnual, kProfile, kYear, kZone };
  Table table(path,
              {{{"customer"}, Column::Kind::kCustomer},
               {{"annual_kwh", "annual_consumption_kwh", "annual_consumption", "jahresverbrauch"},
                Column::Kind::kNumber},
               {{"profile", "profil"}, Column::Kind::kText, false},
               {{"year", "jahr"}, Column::Kind::kNumber, false},
               {{"zone", "weather_zone"}, Column::Kind::kText, false}},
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
  Table table(path, {{{"customer"}, Column::Kind::kCustomer}, {{"peak_kwh", "peak"}, Column::Kind::kNumber}},
              style);
  std::map<std::string, double> peaks;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double kwh = table.number(row, 1);
    if (kwh <= 0.0 || kwh > kLargestKwh)
      refuse("{}: peak_kwh is {}. Give the customer's largest reading.", table.place(row), kwh);
    if (!peaks.emplace(table.required_text(row, 0), kwh).second)
      refuse("{}: customer {} appears twice. Keep one line.", table.place(row), quote(table.text(row, 0)));
  }
  return peaks;
}

}  // namespace slpforge
