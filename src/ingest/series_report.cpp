#include "ingest/series_report.hpp"

#include <fmt/format.h>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "weather/daylight.hpp"

namespace slpforge {
namespace {

SeriesTotals total_of(const Source& source, const SeriesName& name, const Matrix<float>& elevations) {
  const Layout& layout = source.layout();
  SeriesTotals totals{name};
  std::vector<float> tiles(layout.block_size());
  double at_night = 0.0;
  for (int block = 0; block < layout.blocks(); ++block) {
    source.read_block(block, tiles);
    std::array<bool, kLanes> has_any{};
    for (std::size_t at = 0; at < tiles.size(); ++at) {
      if (std::isnan(tiles[at])) continue;
      ++totals.readings;
      totals.kwh += tiles[at];
      has_any[at % kLanes] |= tiles[at] != 0.0F;
      if (!elevations.empty() && elevations.values()[at / kLanes] < kNightElevation) at_night += tiles[at];
    }
    totals.customers += static_cast<int>(std::count(has_any.begin(), has_any.end(), true));
  }
  totals.share_at_night = totals.kwh > 0.0 ? at_night / totals.kwh : 0.0;
  return totals;
}

}  // namespace

std::vector<SeriesTotals> total_other_series(const Source& source, std::optional<Location> location,
                                             Progress& progress) {
  const Layout& layout = source.layout();
  if (!location) location = location_of_zone(layout.clock.timezone);
  std::vector<SeriesTotals> all;
  for (const SeriesName& name : layout.series) {
    if (name == SeriesName()) continue;
    all.push_back(
        total_of(*source.series(name), name,
                 name.is_feed_in && location ? sun_elevations(layout, *location) : Matrix<float>()));
    if (const std::string warning = night_warning(all.back().share_at_night); !warning.empty())
      progress.warn(warning);
  }
  return all;
}

Json summarise(const std::vector<SeriesTotals>& totals) {
  Json summary = {{"feed_in", nullptr}, {"registers", Json::object()}};
  for (const SeriesTotals& one : totals) {
    Json& own = one.name.is_feed_in ? summary["feed_in"] : summary["registers"][one.name.tariff];
    own = {{"customers", one.customers}, {"readings", one.readings}, {"total_kwh", one.kwh}};
    if (one.name.is_feed_in) own["share_at_night"] = one.share_at_night;
  }
  return summary;
}

std::string describe_in_words(const std::vector<SeriesTotals>& totals) {
  std::string text;
  for (const SeriesTotals& one : totals) {
    text +=
        fmt::format("{}: {} kWh from {}, in {}.\n",
                    one.name.is_feed_in ? "Feed-in" : "Of the offtake, in the register " + one.name.tariff,
                    with_commas(one.kwh, one.kwh < 1e4 ? 3 : 1), counted(one.customers, "customer"),
                    counted(one.readings, "reading"));
  }
  return text;
}

}  // namespace slpforge
