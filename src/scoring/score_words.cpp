#include "scoring/score_words.hpp"

#include <fmt/format.h>

#include <cmath>

namespace slpforge {
namespace {

std::string gain_in_words(const Score& other, const Score& score, ErrorKind kind, std::string_view whose,
                          std::uint64_t seed) {
  const Gain gain = gain_over(other, score, kind, seed);
  const std::string sentence =
      fmt::format("The {} error is {:.1f} % {} that of {}", name_of(kind), std::abs(100.0 * gain.value),
                  gain.value >= 0.0 ? "below" : "above", whose);
  if (!gain.interval) return sentence + ". There are too few weeks to say how sure that is.";
  const auto [low, high] = *gain.interval;
  std::string_view verdict;
  if (!gain.is_certain())
    verdict =
        high < 0.0 ? " So it is clearly worse." : " The interval includes no gain, so this could be chance.";
  return fmt::format("{} (gain, 95 % interval: {:.1f} to {:.1f} %).{}", sentence, 100.0 * low, 100.0 * high,
                     verdict);
}

}  // namespace

std::string error_table(const std::vector<NamedScore>& rows) {
  std::string table = fmt::format("  {:<20}{:>8}{:>11}{:>10}{:>8}{:>8}\n", "Error in %", "total", "portfolio",
                                  "customer", "MAPE", "NRMSE");
  for (const auto& [name, maybe] : rows) {
    if (maybe == nullptr) table += name + ":\n";
    if (maybe == nullptr || !*maybe) continue;
    const Score& score = **maybe;
    const BandErrors& base = score.band(Band::kBase);
    table += fmt::format("  {:<20}{:>8.2f}{:>11.2f}{:>10.2f}{:>8.2f}{:>8.2f}\n", name,
                         100.0 * score.error(ErrorKind::kTotal), 100.0 * score.error(ErrorKind::kPortfolio),
                         100.0 * score.error(ErrorKind::kCustomer), 100.0 * base.mape.value_or(0.0),
                         100.0 * base.nrmse.value_or(0.0));
  }
  return table;
}

void add_gains(std::vector<std::string>& lines, const std::optional<Score>& other,
               const std::optional<Score>& score, std::initializer_list<ErrorKind> kinds,
               std::string_view whose, std::uint64_t seed) {
  if (!other || !score) return;
  for (const ErrorKind kind : kinds) lines.push_back(gain_in_words(*other, *score, kind, whose, seed));
}

void add_weather_note(std::vector<std::string>& lines, const std::optional<Score>& at_normal_weather,
                      const std::optional<Score>& score) {
  if (!at_normal_weather || !score) return;
  lines.push_back(fmt::format(
      "These errors are with the actual weather. At normal weather, the total error is {:.2f} % in place of "
      "{:.2f} %.",
      100.0 * at_normal_weather->error(ErrorKind::kTotal), 100.0 * score->error(ErrorKind::kTotal)));
}

void add_market_note(std::vector<std::string>& lines, const std::optional<Standing>& market) {
  if (!market || !market->score) return;
  const auto total = [](const Score& score) {
    return fmt::format("{:.2f} %", 100.0 * score.error(ErrorKind::kTotal));
  };
  std::string line = "A market, which has the consumption of the year before, would see a total error of " +
                     total(*market->score);
  if (market->at_normal_weather) line += " with the actual weather, and " + total(*market->at_normal_weather);
  line += " at normal weather";
  lines.push_back(line + (market->baseline ? "; the baseline has " + total(*market->baseline) + "." : "."));
}

void add_annual_note(std::vector<std::string>& lines, const AnnualOptions& annual) {
  if (annual.source != AnnualSource::kSameYear) return;
  lines.emplace_back(
      "Forecasts are scaled by the same year's consumption, which a market does not know in advance; see "
      "--annual.");
}

std::string describe_in_words(const Evaluation& result, const EvaluateOptions& options) {
  const std::optional<Score> score = result.score;
  std::vector<std::string> lines;
  add_gains(lines, result.baseline_score, score, {ErrorKind::kTotal, ErrorKind::kPortfolio}, "the baseline",
            options.seed);
  add_gains(lines, result.legacy_score, score, {ErrorKind::kTotal}, "today's table", options.seed);
  add_weather_note(lines, result.score_at_normal_weather, score);
  add_annual_note(lines, options.annual);
  if (options.annual.source != AnnualSource::kPreviousYear) add_market_note(lines, result.market);
  return fmt::format("Scored {} over {}.\n\n{}\n{}\n", counted(result.customers, "customer"),
                     counted(result.days, "day"),
                     error_table({{"This model", &score},
                                  {"  at normal weather", &result.score_at_normal_weather},
                                  {"Baseline", &result.baseline_score},
                                  {"Today's table", &result.legacy_score}}),
                     join(lines, "\n"));
}

}  // namespace slpforge
