#include "store/census.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// One slot of one layer.
struct Place {
  int day = 0;
  std::size_t offset = 0;
  Instant start;
  bool real = true;  ///< False for a slot that the clocks skipped, or a second pass that did not happen.
};

/// All places of a block: the real ones in the order of time, then the others, which should be missing.
std::vector<Place> places_of(const Layout& layout) {
  const TimeZone zone(layout.clock.timezone);
  const auto slots = static_cast<std::size_t>(layout.clock.slots);
  std::vector<Place> places;
  std::vector<bool> seen(layout.layers() * slots, false);
  for (int day = 0; day < layout.days; ++day) {
    for (const Interval& interval : zone.intervals(layout.date_of(day), layout.clock.slots)) {
      const int layer = layout.layer_of(layout.date_of(day), interval.second_pass);
      if (layer == layout.layers()) continue;  // A store need not have the second pass.
      seen[layer * slots + interval.slot] = true;
      places.push_back({day, (layer * slots + interval.slot) * kLanes, interval.start, true});
    }
  }
  for (std::size_t at = 0; at < seen.size(); ++at) {
    const int day = days_between(layout.first_date, layout.date_of(static_cast<int>(at / slots)));
    if (!seen[at]) places.push_back({day, at * kLanes, {}, false});
  }
  return places;
}

void count_block(std::span<const float> tiles, const std::vector<Place>& places,
                 std::span<CustomerCensus> customers, Census& census) {
  std::array<std::int64_t, kLanes> gap{};
  for (const Place& place : places) {
    DateCensus& date = census.dates[place.day];
    for (std::size_t lane = 0; lane < customers.size(); ++lane) {
      const float kwh = tiles[place.offset + lane];
      date.possible += place.real || !std::isnan(kwh) ? 1 : 0;
      if (std::isnan(kwh)) {
        ++gap[lane];
        continue;
      }
      CustomerCensus& customer = customers[lane];
      ++date.readings;
      ++customer.readings;
      customer.kwh += kwh;
      census.negative_readings += kwh < 0.0F ? 1 : 0;
      if (!place.real) continue;
      if (!customer.first_start) {
        customer.first_start = place.start;
      } else if (gap[lane] > 0) {
        ++customer.gaps;
        customer.longest_gap = std::max(customer.longest_gap, gap[lane]);
      }
      customer.last_start = place.start;
      gap[lane] = 0;
    }
  }
}

}  // namespace

Census take_census(const Source& source, Progress& progress, bool with_little_test) {
  const Layout& layout = source.layout();
  layout.require_whole_minutes();
  const std::vector<Place> places = places_of(layout);
  Census census;
  census.customers.resize(layout.customers.size());
  census.dates.resize(layout.days);
  MissingnessSample sample(layout);
  std::vector<float> tiles(layout.block_size());
  for (int block = 0; block < layout.blocks(); ++block) {
    progress.advance("Counting readings", static_cast<double>(block) / layout.blocks());
    source.read_block(block, tiles);
    if (with_little_test) sample.add_block(block, tiles);
    const int first = block * kLanes;
    count_block(tiles, places,
                std::span(census.customers).subspan(first, std::min(kLanes, layout.customer_count() - first)),
                census);
  }
  for (const CustomerCensus& customer : census.customers) {
    census.readings += customer.readings;
    census.total_kwh += customer.kwh;
    if (customer.first_start && (!census.first_start || customer.first_start < census.first_start)) {
      census.first_start = customer.first_start;
    }
  }
  census.little = little_test(sample.rows());
  std::int64_t possible = 0;
  for (const DateCensus& date : census.dates) possible += date.possible;
  census.missing_share = static_cast<double>(possible - census.readings) /
                         static_cast<double>(std::max<std::int64_t>(possible, 1));
  return census;
}

}  // namespace slpforge
