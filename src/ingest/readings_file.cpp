#include "ingest/readings_file.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>

#include "base/csv_writer.hpp"
#include "base/matrix.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

namespace {

std::optional<float> unless_missing(float kwh) { return std::isnan(kwh) ? std::nullopt : std::optional(kwh); }

void write_with_feed_in(const std::filesystem::path& path, const Source& source) {
  const Layout& layout = source.layout();
  const TimeZone zone(layout.clock.timezone);
  const std::unique_ptr<Source> feed_in = source.series(kFeedInSeries);
  CsvWriter file(path, {"timestamp", "customer", "consumption_kwh", "feed_in_kwh"});
  Matrix<float> tiles(2, layout.block_size());
  for (int block = 0; block < layout.blocks(); ++block) {
    source.read_block(block, tiles.row(0));
    feed_in->read_block(block, tiles.row(1));
    for (const Date date : dates_between(layout.first_date, layout.last_date())) {
      for (const Interval& interval : zone.intervals(date, layout.clock.slots)) {
        const std::string start = zone.format(interval.start);
        const std::size_t first =
            (static_cast<std::size_t>(layout.layer_of(date, interval.second_pass)) * layout.clock.slots +
             interval.slot) *
            kLanes;
        for (int lane = 0; lane < std::min(kLanes, layout.customer_count() - block * kLanes); ++lane) {
          file.text(start).text(layout.customers[block * kLanes + lane]);
          file.number(unless_missing(tiles(0, first + lane)), 5)
              .number(unless_missing(tiles(1, first + lane)), 5)
              .end_row();
        }
      }
    }
  }
  file.finish();
}

}  // namespace

void write_readings(const std::filesystem::path& path, const Source& source) {
  const Layout& layout = source.layout();
  if (layout.has(kFeedInSeries)) return write_with_feed_in(path, source);
  const TimeZone zone(layout.clock.timezone);
  CsvWriter file(path);
  file.text("timestamp");
  for (const std::string& id : layout.customers) file.text(id);
  file.end_row();
  for (Date from = layout.first_date; from <= layout.last_date(); from += Days(16)) {
    const std::unique_ptr<Source> stretch = source.between(from, from + Days(15));
    const Layout& part = stretch->layout();
    Matrix<float> blocks(part.blocks(), part.block_size());
    for (int block = 0; block < part.blocks(); ++block) stretch->read_block(block, blocks.row(block));
    for (Date date = from; date <= part.last_date(); date += Days(1)) {
      for (const Interval& interval : zone.intervals(date, part.clock.slots)) {
        const int layer = part.layer_of(date, interval.second_pass);
        file.text(zone.format(interval.start));
        for (int customer = 0; customer < part.customer_count(); ++customer) {
          const float kwh =
              layer < part.layers()
                  ? blocks(customer / kLanes,
                           (layer * part.clock.slots + interval.slot) * kLanes + customer % kLanes)
                  : kMissing;
          file.number(unless_missing(kwh), 5);
        }
        file.end_row();
      }
    }
  }
  file.finish();
}

}  // namespace slpforge
