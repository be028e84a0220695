#pragma once

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "base/output.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/import.hpp"
#include "store/store.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {

class Import : public ::testing::Test {
 protected:
  void read_files(const std::vector<std::filesystem::path>& files) {
    Progress silent;
    const Output output({scratch / "out.h5"});
    report = import_files(files, options, output.draft(), silent);
    const StoreReader store(output.draft(), shown);
    layout = store.layout();
    kwh_.resize(layout.customers.size() * layout.layers() * layout.clock.slots);
    store.read(store.layout(), 0, layout.customer_count(), kwh_);
  }

  /// Every reading, as "customer date time=kWh", with a star on a second pass.
  std::string read(const std::string& text) {
    read_files({scratch.write("meters.csv", text)});
    return listing();
  }

  /// The same for another series.
  std::string read(const std::string& text, const SeriesName& name) {
    shown = name;
    std::string found = read(text);
    shown = {};
    return found;
  }

  /// The same with more said of the file.
  std::string read(const std::string& text, const std::function<void(ImportOptions&)>& change) {
    const ImportOptions before = options;
    change(options);
    std::string found = read(text);
    options = before;
    return found;
  }

  [[nodiscard]] std::string listing() const {
    std::vector<std::string> lines;
    for (std::size_t at = 0; at < kwh_.size(); ++at) {
      if (std::isnan(kwh_[at])) continue;
      const std::size_t row = at / layout.clock.slots;
      const auto layer = static_cast<int>(row / layout.customers.size());
      lines.push_back(
          fmt::format("{} {} {}{}={}", layout.customers[row % layout.customers.size()],
                      format_date(layout.date_of(layer)).substr(5),
                      format_time(static_cast<int>(at % layout.clock.slots) * layout.clock.slot_minutes()),
                      layer < layout.days ? "" : "*", kwh_[at]));
    }
    return join(lines);
  }

  /// A customer's readings in whole Wh, by their starts.
  [[nodiscard]] std::map<Instant, long> watt_hours(std::size_t customer) const {
    std::map<Instant, long> found;
    const TimeZone zone(layout.clock.timezone);
    for (int day = 0; day < layout.days; ++day) {
      for (const Interval& one : zone.intervals(layout.date_of(day), layout.clock.slots)) {
        const std::size_t row =
            layout.layer_of(layout.date_of(day), one.second_pass) * layout.customers.size() + customer;
        if (const float kwh = kwh_[row * layout.clock.slots + one.slot]; !std::isnan(kwh))
          found[one.start] = std::lround(1000.0 * kwh);
      }
    }
    return found;
  }

  std::string complaint(const std::string& text) {
    std::string message = refusal([&] { read(text); });
    EXPECT_THAT(scratch.names(), ElementsAre("meters.csv"));
    return message;
  }

  /// `count` readings of one customer, from midnight UTC on 2024-01-15 plus `from` minutes.
  static std::string series(const std::string& id, int from, int step, int count, double kwh) {
    std::string text;
    for (int index = 0; index < count; ++index) {
      text += fmt::format("{},{},{}\n",
                          format_utc(make_date(2024, 1, 15) + std::chrono::minutes(from + index * step)), id,
                          kwh);
    }
    return text;
  }

  Scratch scratch;
  ImportOptions options{.timezone = "Europe/Berlin"};
  /// The one that is read back.
  SeriesName shown;
  ImportReport report;
  Layout layout;

 private:
  std::vector<float> kwh_;
};

}  // namespace slpforge::testing
