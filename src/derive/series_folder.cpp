#include "derive/series_folder.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <vector>

#include "model/model_folder.hpp"
#include "scoring/score_summary.hpp"
#include "scoring/score_words.hpp"

namespace slpforge {

Json summarise(const SeriesModel& series, std::uint64_t seed) {
  Json summary = {{"customers", {{"used", series.customers}}},
                  {"scored_on", series.has_test ? "test" : "held_out"},
                  {"errors", nullptr}};
  if (series.standing.score) summary.update(describe(series.standing, seed));
  return summary;
}

Json summarise(std::span<const SeriesModel> others, std::uint64_t seed) {
  Json summary = Json::object();
  for (const SeriesModel& one : others) {
    (one.name.is_feed_in ? summary["feed_in"] : summary["registers"][one.name.tariff]) = summarise(one, seed);
    if (one.name.is_feed_in) summary["net"] = describe(one.net, seed);
  }
  return summary;
}

std::string describe_in_words(std::span<const SeriesModel> others) {
  std::vector<NamedScore> rows;
  std::string text;
  const auto add = [&](const std::string& heading, const Standing& standing) {
    if (standing.score)
      rows.insert(rows.end(), {{heading, nullptr},
                               {"This model", &standing.score},
                               {"  at normal weather", &standing.at_normal_weather},
                               {"Baseline", &standing.baseline}});
  };
  for (const SeriesModel& one : others) {
    const std::string name = one.name.is_feed_in ? "Feed-in" : "Register " + one.name.tariff;
    text += fmt::format("{}: fitted to {}, in {}.\n", name, counted(one.customers, "customer"),
                        folder_of("", one.name).string());
    add(name, one.standing);
    add("Net load, over offtake plus feed-in", one.net);
  }
  return text.empty() ? "" : "\n" + text + (rows.empty() ? "" : "\n" + error_table(rows) + "\n");
}

std::filesystem::path folder_of(const std::filesystem::path& model, const SeriesName& name) {
  return name.is_feed_in ? model / kFeedInFolder : model / kRegistersFolder / name.tariff;
}

Json write_series_model(const std::filesystem::path& folder, const Layout& layout, const SeriesModel& series,
                        const Json& more) {
  const Model& model = series.profiles.model;
  std::vector<CustomerEntry> entries;
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (series.annual_kwh[customer] <= 0.0) continue;
    const int profile = series.profiles.profile_of[customer];
    CustomerEntry& entry =
        entries.emplace_back(CustomerEntry{layout.customers[customer], series.annual_kwh[customer],
                                           model.profiles[profile < 0 ? model.all_profile() : profile].name});
    if (!series.zones.empty()) entry.zone = series.zones[customer];
  }
  std::filesystem::create_directories(folder);
  Json written = write_model(folder, model, entries, more);
  write_model(folder / "baseline", series.baseline, {}, Json::object());
  return written;
}

}  // namespace slpforge
