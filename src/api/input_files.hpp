// Reading the files that the settings of several commands name.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "api/option.hpp"
#include "base/json.hpp"
#include "engine/engine.hpp"
#include "model/legacy_table.hpp"
#include "sample/annual.hpp"
#include "store/joined_stores.hpp"
#include "tables/lists.hpp"

namespace slpforge {

template <class Settings>
TableStyle style_of(const Settings& settings) {
  TableStyle style;
  if constexpr (requires { settings.decimal; }) style.decimal = settings.decimal;
  if constexpr (requires { settings.date_order; }) style.date_order = settings.date_order;
  return style;
}

/// None if `path` is empty. Refuses a file that lists none, in the name of the option `field`.
std::vector<Date> dates_in(const std::filesystem::path& path, std::string_view field, TableStyle style);

template <class Settings>
HolidayEdits holidays_of(const Settings& settings) {
  if constexpr (requires { settings.holidays; }) {
    if (!settings.holidays.empty()) return read_holidays(settings.holidays, style_of(settings));
  }
  return {};
}

/// Refuses dates that the stores do not reach.
std::unique_ptr<Source> stores_between(const JoinedStores& stores, std::optional<Date> from,
                                       std::optional<Date> to);

/// The settings' stores with their holidays, between their dates.
template <class Settings>
std::unique_ptr<Source> dated_stores(const Settings& settings) {
  return stores_between(JoinedStores(settings.stores, holidays_of(settings)), settings.from, settings.to);
}

template <class Settings>
Options date_options(Settings& settings) {
  return {option({"from", "DATE", "the first date to read (default: the stores' first)"}, settings.from),
          option({"to", "DATE", "the last date to read (default: the stores' last)"}, settings.to)};
}

/// Such as "2024-03-01, 2024-03-02 and 5 more".
std::string list_dates(std::span<const Date> dates);

/// The key `inputs` of a summary. All ranks call this.
Json store_inputs(const std::vector<std::filesystem::path>& stores, const Engine& engine);

Option annual_option(std::optional<WordOrFile<AnnualSource>>& field, AnnualOptions& inner);

/// Reads the file, if the settings name one.
template <class Settings>
void read_annual_entries(const Settings& settings, AnnualOptions& annual) {
  if (const std::filesystem::path* path = binding::file_in(settings.annual))
    annual.entries = read_customers(*path, style_of(settings));
}

Options legacy_options(std::filesystem::path& file, std::string& profile);
std::optional<LegacyTable> legacy_table(const std::filesystem::path& file, const std::string& profile,
                                        const Clock& clock, Date from, Date to, TableStyle style);

/// From the key of a summary that has a model's errors. Empty if that is null.
std::optional<ForecastErrors> errors_in(const Json& summary, const char* key);

}  // namespace slpforge
