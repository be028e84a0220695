#include "ingest/readings_file.hpp"

#include <cmath>
#include <memory>
#include <optional>
#include <string>

#include "base/csv_writer.hpp"
#include "base/matrix.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

void write_readings(const std::filesystem::path& path, const Source& source) {
  const Layout& layout = source.layout();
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
          file.number(std::isnan(kwh) ? std::nullopt : std::optional(kwh), 5);
        }
        file.end_row();
      }
    }
  }
  file.finish();
}

}  // namespace slpforge
