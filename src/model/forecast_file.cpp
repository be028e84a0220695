#include "model/forecast_file.hpp"

#include <algorithm>
#include <vector>
#include "base/csv_writer.hpp"
#include "base/linear_algebra.hpp"
#include "calendar/time_zone.hpp"
#include "model/portfolio.hpp"

namespace slpforge {
ForecastReport write_forecast(const std::filesystem::path& path, std::span<const ForecastPart> parts,
                              const ForecastOptions& options, bool per_customer, Progress& progress) {
  std::vector<Forecaster> forecasters;
  std::vector<Portfolio> portfolios;
  for (const ForecastPart& part : parts)
    portfolios.push_back(match_profiles(
        part.assigned, forecasters.emplace_back(part.assigned.model, part.weather), part.customers));
  const std::size_t columns = per_customer ? parts[0].customers.size() : 1;
  const TimeZone zone(parts[0].assigned.model.clock.timezone);
  CsvWriter file(path);
  file.text("timestamp");
  for (std::size_t column = 0; column < columns; ++column)
    file.text(per_customer ? parts[0].customers[column].customer : "kwh");
  file.end_row();

  ForecastReport report;
  Date date = options.from;
  do {
    progress.advance("Forecasting",
                     days_between(options.from, date) / (days_between(options.from, options.to) + 1.0));
    std::vector<Instant> starts;
    // For each part: [interval][sum of its portfolio].
    std::vector<Matrix<double>> shares(parts.size());
    for (std::size_t part = 0; part < parts.size(); ++part) {
      starts.clear();
      forecast_shares(
          forecasters[part], portfolios[part].profiles,
          {date, std::min(date, options.to), options.slot_minutes},
          [&](Instant start, std::span<const double> own) {
            starts.push_back(start);
            shares[part].append(own);
          },
          portfolios[part].zones);
    }
    for (std::size_t interval = 0; interval < starts.size(); ++interval) {
      const auto net = [&](auto kwh_of) {
        double sum = 0.0;
        for (std::size_t part = 0; part < parts.size(); ++part)
          sum += parts[part].sign * kwh_of(part, shares[part].row(interval));
        return sum;
      };
      const double kwh = net([&](std::size_t part, std::span<const double> own) {
        return dot(own, portfolios[part].annual_kwh);
      });
      file.text(zone.format(starts[interval]));
      for (std::size_t column = 0; column < columns; ++column) {
        file.number(!per_customer ? kwh : net([&](std::size_t part, std::span<const double> own) {
          return parts[part].customers[column].annual_kwh * own[portfolios[part].place[column]];
        }));
      }
      file.end_row();
      ++report.intervals;
      report.total_kwh += kwh;
    }
  } while ((date += Days(1)) <= options.to);
  file.finish();
  return report;
}

}  // namespace slpforge
