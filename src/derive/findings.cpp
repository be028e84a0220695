#include "derive/findings.hpp"

#include <cmath>

#include "scoring/score_words.hpp"

namespace slpforge {
namespace {

void add_unseen(std::vector<std::string>& lines, const Derivation& result, std::uint64_t seed) {
  if (!result.unseen) return;
  const Unseen& unseen = *result.unseen;
  const std::size_t first = lines.size();
  add_gains(lines, unseen.standing.baseline, unseen.standing.score,
            {ErrorKind::kTotal, ErrorKind::kPortfolio}, "the baseline", seed);
  lines[first].replace(
      0, 3,
      fmt::format("For {} that {} not seen, the",
                  counted(unseen.customers, unseen.are_test_customers ? "test customer" : "customer"),
                  unseen.are_test_customers ? "the fit has" : "a second fit has"));
  add_gains(lines, unseen.legacy_score, unseen.standing.score, {ErrorKind::kTotal}, "today's table", seed);
}

void add_classes_and_precision(std::vector<std::string>& lines, const Derivation& result) {
  const Model& model = result.profiles.model;
  const auto classes = std::ssize(result.profiles.members);
  if (classes > 0) {
    std::vector<std::string> names = attributes_in(model.classes);
    for (std::string& name : names) name = quote(name);
    lines.push_back(fmt::format(
        "A customer without a smart meter gets one of {} classes, by {}. classes.csv has the rules.", classes,
        join(names)));
  } else {
    lines.emplace_back(
        "The model has no classes, so a customer without a smart meter gets the profile of all.");
  }
  if (const int fallen =
          result.fallen + (result.unseen && result.unseen->are_test_customers ? result.unseen->fallen : 0);
      fallen > 0)
    lines.push_back(fmt::format("For a missing or rare value, {} fell to the nearest class above.",
                                counted(fallen, "customer")));
  if (result.precision.empty()) return;
  const auto worst =
      std::max_element(result.precision.begin(), result.precision.end(),
                       [](const Precision& a, const Precision& b) { return a.usual < b.usual; });
  if (std::isnan(worst->usual)) return;
  lines.push_back(fmt::format("The least precise profile is {}, with ±{:.0f} %. {}",
                              quote(model.profiles[worst - result.precision.begin()].name),
                              100.0 * worst->usual, precision_in_words(*worst)));
}

}  // namespace

std::vector<std::string> findings(const Derivation& result, const DeriveOptions& options) {
  const Model& model = result.profiles.model;
  const std::uint64_t seed = options.recipe.clustering.seed;
  std::vector<std::string> lines = {fmt::format(
      "Derived {} with {} from {} over {}.{}", counted(count_profiles(result.profiles), "profile"),
      counted(model.calendar.size(), "day type"), counted(result.population.included, "customer"),
      counted(std::ssize(result.split.training), "training day"),
      result.grid.size() > 1 ? fmt::format(" Of {} combinations of day types and profiles, this is the "
                                           "simplest that was as accurate as the best.",
                                           result.grid.size())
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
  add_unseen(lines, result, seed);
  const std::size_t first_own = lines.size();
  add_gains(lines, result.baseline_score, result.score, {ErrorKind::kTotal, ErrorKind::kPortfolio},
            "the baseline", seed);
  if (lines.size() > first_own) lines[first_own].replace(0, 3, "For the sample's own customers, the");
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
  if (const std::optional<Worth>& worth = result.worth) {
    lines.push_back(fmt::format(
        "At the given price, the total error costs {:.2f} for each MWh consumed, in place of {:.2f} with {}.",
        worth->model.per_mwh, worth->today.per_mwh, options.legacy ? "today's table" : "the baseline"));
  }
  add_classes_and_precision(lines, result);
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
  if (result.unseen) {
    const Standing& standing = result.unseen->standing;
    rows.insert(rows.begin(), {{"Unseen customers", nullptr},
                               {"This model", &standing.score},
                               {"  at normal weather", &standing.at_normal_weather},
                               {"Baseline", &standing.baseline},
                               {"Today's table", &result.unseen->legacy_score},
                               {"The sample's own customers", nullptr}});
  }
  const std::string opening = join(std::span(lines).first(2), "\n") + "\n";
  return result.score || result.unseen
             ? opening + "\n" + error_table(rows) + "\n" + join(std::span(lines).subspan(2), "\n") + "\n"
             : opening;
}

}  // namespace slpforge
