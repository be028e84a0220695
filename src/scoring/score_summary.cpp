#include "scoring/score_summary.hpp"

#include <nlohmann/json.hpp>

namespace slpforge {
namespace {

Json percent(std::optional<double> share) { return share ? Json(100.0 * *share) : Json(); }

Json describe_gains(const std::optional<Score>& other, const std::optional<Score>& score,
                    std::uint64_t seed) {
  if (!other || !score) return {};
  Json gains;
  for (const ErrorKind kind : kErrorKinds) {
    const Gain gain = gain_over(*other, *score, kind, seed);
    gains[name_of(kind)] = {
        {"percent", percent(gain.value)},
        {"interval_95_percent",
         gain.interval ? Json{percent(gain.interval->first), percent(gain.interval->second)} : Json()},
        {"certain", gain.is_certain()}};
  }
  return gains;
}

}  // namespace

Json describe(const std::optional<Score>& score) {
  if (!score) return {};
  Json errors;
  for (const ErrorKind kind : kErrorKinds)
    errors[name_of(kind) + "_error_percent"] = percent(score->error(kind));
  for (const Band band : kBands) {
    errors["mape_percent"][name_of(band)] = percent(score->band(band).mape);
    errors["nrmse_percent"][name_of(band)] = percent(score->band(band).nrmse);
  }
  errors["actual_kwh"] = score->actual_kwh;
  errors["forecast_kwh"] = score->forecast_kwh;
  errors["bias_percent"] = percent(score->bias());
  return errors;
}

void compare(Json& summary, const std::string& name, const std::optional<Score>& other,
             const std::optional<Score>& score, std::uint64_t seed) {
  summary[name] = describe(other);
  summary["gain_over_" + name] = describe_gains(other, score, seed);
}

void add_weather_scores(Json& summary, const std::optional<Score>& at_normal_weather,
                        const std::optional<Score>& score, std::uint64_t seed) {
  summary["scored_weather"] = at_normal_weather ? "actual" : "normal";
  if (at_normal_weather) compare(summary, "normal_weather", at_normal_weather, score, seed);
}

Json describe(const Standing& standing, std::uint64_t seed) {
  if (!standing.score) return {};
  Json summary = {{"errors", describe(standing.score)}};
  compare(summary, "baseline", standing.baseline, standing.score, seed);
  add_weather_scores(summary, standing.at_normal_weather, standing.score, seed);
  return summary;
}

Json describe_market(const std::optional<Standing>& market, std::uint64_t seed) {
  if (!market || !market->score) return {};
  Json summary = {{"annual", name_of(AnnualSource::kPreviousYear)}};
  summary.update(describe(*market, seed));
  return summary;
}

Json summarise(const Evaluation& result, const EvaluateOptions& options) {
  Json summary = {{"days", result.days},
                  {"customers", result.customers},
                  {"unknown_customers", result.choice.unknown},
                  {"annual", name_of(options.annual.source)},
                  {"portfolios", {{"count", result.portfolios.count}, {"size", result.portfolios.size}}},
                  {"errors", describe(result.score)}};
  compare(summary, "baseline", result.baseline_score, result.score, options.seed);
  add_weather_scores(summary, result.score_at_normal_weather, result.score, options.seed);
  summary["market"] = describe_market(result.market, options.seed);
  if (options.legacy) compare(summary, "legacy", result.legacy_score, result.score, options.seed);
  return summary;
}

}  // namespace slpforge
