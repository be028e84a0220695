#include "derive/derived_folder.hpp"

#include <nlohmann/json.hpp>

#include "derive/grid_file.hpp"
#include "derive/series_folder.hpp"
#include "model/profile_names.hpp"
#include "sample/flags.hpp"
#include "sample/left_out_file.hpp"

namespace slpforge {

std::vector<CustomerEntry> list_assignments(const Layout& layout, const Profiles& profiles,
                                            const Derivation& result) {
  const SeriesModel* feed_in =
      !result.others.empty() && result.others.back().name.is_feed_in ? &result.others.back() : nullptr;
  std::vector<CustomerEntry> entries;
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    const double kwh = latest_annual_kwh(result.population.training_kwh, customer);
    if (kwh == 0.0) continue;
    const int profile = profiles.profile_of[customer];
    entries.push_back({layout.customers[customer], kwh,
                       profile < 0 ? std::string(kAllProfile) : profiles.model.profiles[profile].name});
    if (!result.zones.empty()) entries.back().zone = result.zones[customer];
    if (feed_in != nullptr) entries.back().annual_feed_in_kwh = feed_in->annual_kwh[customer];
  }
  return entries;
}

Json write_derivation(const std::filesystem::path& folder, const Layout& layout, const Recipe& recipe,
                      const Derivation& result, const Json& summary) {
  const auto write = [&](const std::filesystem::path& place, const Profiles& profiles, const Json& more) {
    return write_model(place, profiles.model, list_assignments(layout, profiles, result), more);
  };
  Json written = write(folder, result.profiles, summary);
  write_model(folder / "baseline", result.baseline, {}, Json::object());
  if (result.groups) write(folder / "groups", result.groups->profiles, Json::object());
  for (const SeriesModel& one : result.others) {
    // With the options, evaluate scores it by the same rules.
    Json more = summarise(one, recipe.clustering.seed);
    more["options"] = summary.at("options");
    write_series_model(folder_of(folder, one.name), layout, one, more);
  }
  if (!count_flags(result.plant, layout).empty()) write_flags(folder / "flags.csv", result.plant, layout);
  write_left_out(folder / "left_out.csv", layout, result.population);
  write_profile_names(folder / "profile_names.csv", result.profiles.model);
  if (!result.precision.empty())
    write_precision(folder / "precision.csv", result.profiles.model, result.precision);
  write_grid(folder / "grid.csv", result.grid, result.chosen, recipe.indices);
  return written;
}

}  // namespace slpforge
