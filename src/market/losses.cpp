#include "market/losses.hpp"

#include <fmt/format.h>
#include <algorithm>

namespace slpforge {

std::vector<std::string> lost_in_export(const Model& model, const ExportOptions& options) {
  const bool is_table = options.format == ExportFormat::kTable;
  const Holidays& holidays = model.clock.holidays;
  const auto follows_the_season = [&](int profile) {
    return model.dynamization(profile).coefficients.size() > 1;
  };
  std::vector<std::string> lost;
  if (options.format == ExportFormat::kFormulas) {
    if (model.weather && model.weather->basis->measured() > 0)
      lost.emplace_back("all weather but each day's mean temperature; the rest is taken to be normal");
    return lost;
  }
  const bool is_family = options.format == ExportFormat::kFamily;
  if (is_family)
    lost.emplace_back(
        "the weekdays, the holidays and all weather but the equivalent temperature, which each curve is the "
        "mean of");
  if (model.solar && (is_table || options.format == ExportFormat::kXlsx))
    lost.emplace_back("the sun's course within each month");
  if (is_table) lost.emplace_back("the calendar, which says which dates have each day type");
  if (is_table && !holidays.empty())
    lost.push_back(holidays.region().empty() ? "the listed holidays"
                                             : "the holidays of " + holidays.region());
  if (is_table && std::any_of(options.profiles.begin(), options.profiles.end(), follows_the_season))
    lost.emplace_back("the dynamization, which scales each day by its season");
  if (options.format == ExportFormat::kXlsx && !holidays.region().empty())
    lost.push_back(fmt::format("the holidays of {} in years other than {}", holidays.region(), options.year));
  if (model.weather && !is_family)
    lost.push_back(fmt::format("the response to weather, as the values are for {} weather",
                               options.weather != nullptr ? "that year's" : "normal"));
  if (!model.classes.empty())
    lost.emplace_back("the rules of classes.csv, which give a customer its profile");
  if (options.slot_minutes > model.clock.slot_minutes())
    lost.push_back(fmt::format("the model's slots of {} minutes", model.clock.slot_minutes()));
  return lost;
}

}  // namespace slpforge
