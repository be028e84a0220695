#include "model/forecast_file.hpp"

#include "base/csv_writer.hpp"
#include "base/linear_algebra.hpp"
#include "calendar/time_zone.hpp"
#include "model/portfolio.hpp"

namespace slpforge {
ForecastReport write_forecast(const std::filesystem::path& path, const AssignedModel& assigned,
                              std::span<const CustomerEntry> customers, const ForecastOptions& options,
                              bool per_customer, Progress& progress, const KnownWeather* weather) {
  const Forecaster forecaster(assigned.model, weather);
  const Portfolio portfolio = match_profiles(assigned, forecaster, customers);
  const std::span<const CustomerEntry> columns = per_customer ? customers : customers.first(0);
  const TimeZone zone(assigned.model.clock.timezone);
  CsvWriter file(path);
  file.text("timestamp");
  if (!per_customer) file.text("kwh");
  for (const CustomerEntry& entry : columns) file.text(entry.customer);
  file.end_row();

  ForecastReport report;
  forecast_shares(
      forecaster, portfolio.profiles, options,
      [&](Instant start, std::span<const double> shares) {
        const double kwh = dot(shares, portfolio.annual_kwh);
        file.text(zone.format(start));
        if (!per_customer) file.number(kwh);
        for (std::size_t customer = 0; customer < columns.size(); ++customer)
          file.number(columns[customer].annual_kwh * shares[portfolio.place[customer]]);
        file.end_row();
        if (report.intervals++ % 256 == 0)
          progress.advance("Forecasting", days_between(options.from, zone.date_at(start)) /
                                              (days_between(options.from, options.to) + 1.0));
        report.total_kwh += kwh;
      },
      portfolio.zones);
  file.finish();
  return report;
}

}  // namespace slpforge
