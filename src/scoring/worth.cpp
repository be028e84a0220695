#include "scoring/worth.hpp"

#include <cmath>
#include <set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/vocabulary.hpp"

namespace slpforge {

Prices read_prices(const std::filesystem::path& path, const std::string& timezone, TableStyle style) {
  LoadSeries series = read_load_series(CsvReader(path), {timezone, "", "", true, style, true});
  const Words header(series.column);
  const bool is_per_kwh = fold_name(series.column).find("kwh") != std::string::npos;
  const bool is_in_cents = header.has(is_per_kwh ? "ct c cent cents p pence rp ore" : "ct cent cents pence");
  const double to_mwh = (is_per_kwh ? 1000.0 : 1.0) * (is_in_cents ? 0.01 : 1.0);
  double sum = 0.0;
  for (auto& [start, price] : series.kwh) sum += price = std::abs(price) * to_mwh;
  return {sum / static_cast<double>(series.kwh.size()), std::move(series)};
}

ErrorCost cost_of_error(const Loads& loads, const Prices& prices, const std::string& timezone) {
  const TimeZone zone(timezone);
  const auto slots = static_cast<int>(loads.read_kwh.columns());
  const std::chrono::seconds length = std::chrono::seconds(Days(1)) / slots;
  std::set<Date> passed;
  double consumed_kwh = 0.0;
  ErrorCost sums;
  for (int day = 0; day < loads.days(); ++day) {
    const bool is_second_pass = !passed.insert(loads.dates[day]).second;
    for (int slot = 0; slot < slots; ++slot) {
      double actual = 0.0;
      double forecast = 0.0;
      for (int group = 0; group < loads.groups; ++group) {
        actual += loads.read(day, group)[slot];
        forecast += loads.expected(day, group)[slot];
      }
      double price = NAN;
      if (prices.series) {
        const ClockReading start = zone.when(loads.dates[day], slot * length);
        // between() shares a value out over its interval, as it would energy.
        price = prices.series->between(is_second_pass ? start.second : start.first, length) *
                (std::chrono::duration<double>(prices.series->step) / length);
      }
      sums.per_mwh += std::abs(forecast - actual) * (std::isnan(price) ? prices.mean_per_mwh : price);
      sums.priced_share += std::isnan(price) ? 0.0 : actual;
      consumed_kwh += actual;
    }
  }
  return {sums.per_mwh / consumed_kwh, sums.priced_share / consumed_kwh};
}

}  // namespace slpforge
