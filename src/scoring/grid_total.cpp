#include "scoring/grid_total.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/fail.hpp"
#include "base/linear_algebra.hpp"
#include "model/portfolio.hpp"

namespace slpforge {
namespace {

constexpr int kDegreesToABand = 5;

Json parts_as_json(const char* key, const std::map<int, TotalError>& parts) {
  Json list = Json::array();
  for (const auto& [number, error] : parts) {
    list.push_back({{key, number}});
    list.back().update(describe(error));
  }
  return list;
}

template <class Label>
std::string parts_as_table(std::string_view title, const std::map<int, TotalError>& parts, Label label) {
  if (parts.empty()) return "";
  std::string table = fmt::format("\n  {:<20}{:>9}{:>9}\n", title, "error %", "bias %");
  for (const auto& [number, error] : parts) {
    if (error.actual_kwh <= 0.0) continue;
    table +=
        fmt::format("  {:<20}{:>9.2f}{:>+9.2f}\n", label(number), 100.0 * error.error_kwh / error.actual_kwh,
                    100.0 * (error.forecast_kwh / error.actual_kwh - 1.0));
  }
  return table;
}

}  // namespace

void TotalError::add(double actual, double forecast) {
  actual_kwh += actual;
  forecast_kwh += forecast;
  error_kwh += std::abs(forecast - actual);
}

TotalScore score_total(const AssignedModel& assigned, const TotalRequest& request) {
  const Clock& clock = assigned.model.clock;
  const Forecaster forecaster(assigned.model, request.weather);
  const Portfolio portfolio = match_profiles(assigned, forecaster, request.customers);
  const std::chrono::minutes length(std::max<long>(clock.slot_minutes(), request.total.step.count() / 60));
  const TimeZone zone(clock.timezone);
  TotalScore score;
  for (const Date date : request.dates) {
    const auto celsius = request.mean_celsius.find(date);
    const auto compare_interval = [&](Instant start, std::span<const double> shares) {
      const double actual = request.total.between(start, length);
      if (std::isnan(actual)) return;
      const double forecast = dot(shares, portfolio.annual_kwh);
      score.all.add(actual, forecast);
      score.by_month[month_of(date)].add(actual, forecast);
      score.by_hour[zone.hour_at(start)].add(actual, forecast);
      if (celsius != request.mean_celsius.end())
        score.by_celsius[kDegreesToABand * static_cast<int>(std::floor(celsius->second / kDegreesToABand))]
            .add(actual, forecast);
      ++score.intervals;
      if (score.dates.empty() || score.dates.back() != date) score.dates.push_back(date);
    };
    forecast_shares(forecaster, portfolio.profiles, {date, date, static_cast<int>(length.count())},
                    compare_interval, portfolio.zones);
  }
  if (score.all.actual_kwh <= 0.0) {
    refuse("`total` has no load on those dates; it runs from {} to {}. Check `from`, `to` and `dates`.",
           format_date(zone.date_at(request.total.kwh.begin()->first)),
           format_date(zone.date_at(request.total.kwh.rbegin()->first)));
  }
  return score;
}

Json describe(const TotalError& error) {
  const auto share = [&](double kwh) {
    return error.actual_kwh > 0.0 ? Json(100.0 * kwh / error.actual_kwh) : Json();
  };
  return {{"total_error_percent", share(error.error_kwh)},
          {"bias_percent", share(error.forecast_kwh - error.actual_kwh)},
          {"actual_kwh", error.actual_kwh},
          {"forecast_kwh", error.forecast_kwh}};
}

Json describe_parts(const TotalScore& score) {
  return {{"by_month", parts_as_json("month", score.by_month)},
          {"by_hour", parts_as_json("hour", score.by_hour)},
          {"by_temperature", parts_as_json("from_celsius", score.by_celsius)}};
}

std::string parts_in_words(const TotalScore& score) {
  return parts_as_table("Month", score.by_month, month_name) +
         parts_as_table("Hour from", score.by_hour, [](int hour) { return format_time(60 * hour); }) +
         parts_as_table("Day's mean", score.by_celsius,
                        [](int from) { return fmt::format("{} to {} °C", from, from + kDegreesToABand); });
}

}  // namespace slpforge
