#include "api/input_files.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "derive/summary.hpp"
#include "engine/shared_files.hpp"

namespace slpforge {

std::vector<Date> dates_in(const std::filesystem::path& path, std::string_view field, TableStyle style) {
  if (path.empty()) return {};
  std::vector<Date> dates = read_dates(path, style);
  if (dates.empty()) refuse("{}: it lists no date. Add one a line, or drop `{}`.", path.string(), field);
  return dates;
}

std::unique_ptr<Source> stores_between(const JoinedStores& stores, std::optional<Date> from,
                                       std::optional<Date> to) {
  const Layout& all = stores.layout();
  std::unique_ptr<Source> part = stores.between(from.value_or(all.first_date), to.value_or(all.last_date()));
  if (part->layout().days == 0)
    refuse("No day lies between `from` and `to`; the store runs from {} to {}.", format_date(all.first_date),
           format_date(all.last_date()));
  return part;
}

std::string list_dates(std::span<const Date> dates) {
  constexpr std::size_t kShown = 3;
  std::vector<std::string> shown;
  for (const Date date : dates.first(std::min(dates.size(), kShown))) shown.push_back(format_date(date));
  return join(shown) + (dates.size() > kShown ? fmt::format(" and {} more", dates.size() - kShown) : "");
}

Json store_inputs(const std::vector<std::filesystem::path>& stores, const Engine& engine) {
  std::vector<InputFile> inputs;
  for (const std::filesystem::path& store : stores)
    inputs.push_back({"store", store.string(), shared_checksum(store, engine)});
  return {{"inputs", describe_inputs(inputs)}};
}

Option annual_option(std::optional<WordOrFile<AnnualSource>>& field, AnnualOptions& inner) {
  return option({"annual", "A", "same-year (default), previous-year, or a CSV of customer,annual_kwh[,year]"},
                field, inner.source);
}

Options legacy_options(std::filesystem::path& file, std::string& profile) {
  return {
      option(
          {"legacy", "FILE", "also score today's profile: a year's series, or a table or workbook of BDEW's"},
          file),
      option({"legacy-profile", "NAME",
              "which profile it is, or which sheet or column to take (default: from the file's name, or H0)"},
             profile)};
}

std::optional<LegacyTable> legacy_table(const std::filesystem::path& file, const std::string& profile,
                                        const Clock& clock, Date from, Date to, TableStyle style) {
  if (!file.empty()) return read_legacy_table(file, profile, clock, from, to, style);
  if (!profile.empty()) refuse("`legacy_profile` needs `legacy` with the table's file.");
  return std::nullopt;
}

std::optional<ForecastErrors> errors_in(const Json& summary, const char* key) {
  const Json errors = summary.value(key, Json());
  if (errors.is_null()) return std::nullopt;
  return ForecastErrors{errors.at("total_error_percent"), errors.value("portfolio_error_percent", 0.0),
                        errors.value("customer_error_percent", 0.0)};
}

}  // namespace slpforge
