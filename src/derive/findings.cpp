#include "derive/findings.hpp"

#include <cmath>

#include "scoring/score_words.hpp"

namespace slpforge {

std::vector<std::string> findings(const Derivation& result, const DeriveOptions& options) {
  const Model& model = result.profiles.model;
  const std::uint64_t seed = options.recipe.clustering.seed;
  std::vector<std::string> lines = {fmt::format(
      "Derived {} with {} from {} over {}{}.", counted(std::ssize(model.profiles) - 1, "profile"),
      counted(model.calendar.size(), "day type"), counted(result.population.included, "customer"),
      counted(std::ssize(result.split.training), "training day"),
      result.grid.size() > 1
          ? fmt::format(", the simplest of {} cells that is as good as the best", result.grid.size())
          : "")};
  if (result.has_test) {
    lines.push_back(fmt::format("Errors are of the {}.", counted(std::ssize(result.split.test), "test day")));
  } else if (result.score) {
    lines.push_back(
        fmt::format("There is no test period, so errors are of the {} held out to choose the cell, and "
                    "flatter it a little.",
                    counted(std::ssize(result.split.held_out), "day")));
  } else {
    lines.emplace_back("There is no test period and no week to hold out, so errors cannot be measured.");
  }
  add_gains(lines, result.baseline_score, result.score, {ErrorKind::kTotal, ErrorKind::kPortfolio},
            "the baseline", seed);
  add_gains(lines, result.legacy_score, result.score, {ErrorKind::kTotal}, "today's table", seed);
  if (result.groups)
    add_gains(lines, result.groups->score, result.score, {ErrorKind::kPortfolio}, "the given groups", seed);
  add_weather_note(lines, result.score_at_normal_weather, result.score);
  if (result.score) add_annual_note(lines, options.annual);
  if (options.annual.source != AnnualSource::kPreviousYear) {
    add_market_note(lines, result.market);
  } else if (result.score && !result.market) {
    lines.emplace_back(
        "The readings have no earlier year, so forecasts are scaled by the consumption of the days that were "
        "fitted.");
  }
  if (result.level_bias) {
    lines.push_back(fmt::format(
        "Scaled by what is known from the training, the forecast of the test period is {:.1f} % too {}.",
        std::abs(100.0 * *result.level_bias), *result.level_bias < 0.0 ? "low" : "high"));
  }
  return lines;
}

std::string describe_in_words(const Derivation& result, const DeriveOptions& options) {
  const std::vector<std::string> lines = findings(result, options);
  std::vector<NamedScore> rows = {{"This model", &result.score},
                                  {"  at normal weather", &result.score_at_normal_weather},
                                  {"  without its curves", &result.score_without_curves},
                                  {"Baseline", &result.baseline_score},
                                  {"Today's table", &result.legacy_score}};
  if (result.groups) rows.emplace_back("Given groups", &result.groups->score);
  const std::string opening = join(std::span(lines).first(2), "\n") + "\n";
  return result.score
             ? opening + "\n" + error_table(rows) + "\n" + join(std::span(lines).subspan(2), "\n") + "\n"
             : opening;
}

}  // namespace slpforge
