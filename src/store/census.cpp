#include "store/census.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/parallel.hpp"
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

/// The customers of one block, place by place. It has no branches, and so vectorises.
struct LaneCensus {
  template <class T>
  using Lanes = std::array<T, kLanes>;

  Lanes<double> kwh{};
  Lanes<int> readings{};
  /// Among the places, counted from 1. 0 until there is a reading.
  Lanes<int> first{};
  Lanes<int> last{};
  Lanes<int> gaps{};
  Lanes<int> longest_gap{};
  std::int64_t negative = 0;

  /// Returns how many have a reading.
  int add(const float* values) {
    int count = 0;
    int below = 0;
#pragma omp simd reduction(+ : count, below)
    for (int lane = 0; lane < kLanes; ++lane) {
      const bool is_read = !std::isnan(values[lane]);
      kwh[lane] += is_read ? values[lane] : 0.0F;
      readings[lane] += is_read ? 1 : 0;
      count += is_read ? 1 : 0;
      below += values[lane] < 0.0F ? 1 : 0;
    }
    negative += below;
    return count;
  }

  void follow_gaps(const float* values, int place) {
#pragma omp simd
    for (int lane = 0; lane < kLanes; ++lane) {
      const int is_read = std::isnan(values[lane]) ? 0 : -1;
      const int has_started = last[lane] > 0 ? -1 : 0;
      const int gap = (place - 1 - last[lane]) & is_read & has_started;
      gaps[lane] += gap > 0 ? 1 : 0;
      longest_gap[lane] = gap > longest_gap[lane] ? gap : longest_gap[lane];
      first[lane] |= place & is_read & ~has_started;
      last[lane] = (place & is_read) | (last[lane] & ~is_read);
    }
  }
};

void count_block(std::span<const float> tiles, const std::vector<Place>& places, int block, Census& census) {
  const int lanes = std::min(kLanes, static_cast<int>(census.customers.size()) - block * kLanes);
  LaneCensus own;
  std::vector<DateCensus> dates(census.dates.size());
  int number = 0;
  for (const Place& place : places) {
    const int read = own.add(&tiles[place.offset]);
    dates[place.day].readings += read;
    dates[place.day].possible += place.real ? lanes : read;
    if (place.real) own.follow_gaps(&tiles[place.offset], ++number);
  }
  const auto start_of = [&](int place) {
    return place > 0 ? std::optional(places[place - 1].start) : std::nullopt;
  };
  for (int lane = 0; lane < lanes; ++lane) {
    census.customers[block * kLanes + lane] = {
        own.readings[lane],       own.kwh[lane],  start_of(own.first[lane]),
        start_of(own.last[lane]), own.gaps[lane], own.longest_gap[lane]};
  }
#pragma omp critical(slpforge_census)
  {
    census.negative_readings += own.negative;
    census.add(dates);
  }
}

}  // namespace

void Census::add(const std::vector<DateCensus>& more) {
  for (std::size_t day = 0; day < dates.size(); ++day)
    dates[day] = {dates[day].readings + more[day].readings, dates[day].possible + more[day].possible};
}

void Census::total_up() {
  for (const CustomerCensus& customer : customers) {
    readings += customer.readings;
    total_kwh += customer.kwh;
    if (customer.first_start && (!first_start || customer.first_start < first_start))
      first_start = customer.first_start;
  }
  std::int64_t possible = 0;
  for (const DateCensus& date : dates) possible += date.possible;
  missing_share =
      static_cast<double>(possible - readings) / static_cast<double>(std::max<std::int64_t>(possible, 1));
}

Census count_blocks(const Source& source, const CensusRequest& request, Progress& progress) {
  const Layout& layout = source.layout();
  layout.require_whole_minutes();
  const std::vector<Place> places = places_of(layout);
  Census census;
  census.customers.resize(layout.customers.size());
  census.dates.resize(layout.days);
  const std::size_t size = layout.block_size();
  const auto step = static_cast<int>(
      std::clamp<std::size_t>(request.memory_bytes / (size * sizeof(float)), 1, omp_get_max_threads()));
  std::vector<float> memory(step * size);
  const auto tiles = [&](std::size_t index) { return std::span(memory).subspan(index * size, size); };
  for (int first = request.first_block; first < request.end_block; first += step) {
    progress.advance("Counting readings", static_cast<double>(first - request.first_block) /
                                              (request.end_block - request.first_block));
    const int count = std::min(step, request.end_block - first);
    source.read_blocks(first, count, std::span(memory).first(count * size));
    for (int index = 0; index < count && request.sample != nullptr; ++index)
      request.sample->add_block(first + index, tiles(index));
    for_each_in_parallel(count, [&](std::size_t index) {
      count_block(tiles(index), places, first + static_cast<int>(index), census);
    });
  }
  return census;
}

Census take_census(const Source& source, Progress& progress, bool with_little_test) {
  source.layout().require_whole_minutes();
  MissingnessSample sample(source.layout());
  Census census = count_blocks(
      source, {.end_block = source.layout().blocks(), .sample = with_little_test ? &sample : nullptr},
      progress);
  census.total_up();
  census.little = little_test(sample.rows(), [&] { progress.advance("Testing the gaps", 0.0); });
  return census;
}

}  // namespace slpforge
