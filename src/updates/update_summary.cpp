#include "updates/update_summary.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <vector>

#include "base/csv_writer.hpp"
#include "base/option_names.hpp"
#include "derive/summary.hpp"
#include "model/model_folder.hpp"
#include "slpforge/version.hpp"

namespace slpforge {

Json summarise(const Refit& refit, const UpdateState& state) {
  const Derivation& result = refit.derivation;
  const Model& model = result.profiles.model;
  const UpdateOptions& options = state.options;
  const Snapshot* before = snapshot_before(state, refit.snapshot.date);
  std::vector<std::string> findings = {fmt::format(
      "Updated {} with {} from {} over {} to {}.", counted(std::ssize(model.profiles) - 1, "profile"),
      counted(model.calendar.size(), "day type"), counted(result.population.included, "customer"),
      counted(std::ssize(result.split.training), "day"), format_date(refit.snapshot.date))};
  if (before != nullptr) findings.push_back(describe_in_words(changes_between(*before, refit.snapshot)));
  Json summary = describe_model(model);
  summary.update(Json{
      {"version", version()},
      {"findings", findings},
      {"changes", before != nullptr ? summarise(changes_between(*before, refit.snapshot)) : Json()},
      {"profiles", describe_profiles(result.profiles, result.population)},
      {"customers", {{"used", result.population.included}, {"left_out", result.population.left_out.size()}}},
      {"training", describe_days(refit.layout, result.split.training)},
      {"warnings", with_flags(result.warnings)},
      {"options",
       {{"recipe", name_of(options.recipe)},
        {"history", options.history_days},
        {"day_types", options.day_types},
        {"profiles", options.profiles},
        {"prototypes", options.prototypes},
        {"fuzzifier", options.fuzzifier},
        {"min_customers", options.min_customers},
        {"min_days", options.min_days},
        {"init", name_of(options.init)},
        {"seed", options.seed}}},
      {"seed", options.seed}});
  return summary;
}

Json summarise(const Changes& changes) {
  Json profiles = Json::array();
  for (const ProfileChange& one : changes.profiles) {
    profiles.push_back(
        {{"name", one.name},
         {"customers_before", one.customers_before},
         {"customers", one.customers},
         {"stayed", one.stayed},
         {"shape_change_percent", one.shape_change ? Json(100.0 * *one.shape_change) : Json()}});
  }
  return {{"since", format_date(changes.since)},
          {"joined", changes.joined},
          {"left", changes.left},
          {"moved", changes.moved},
          {"profiles", profiles}};
}

Json summarise(std::span<const BacktestPeriod> periods) {
  Json summary = {{"periods", periods.size()}};
  for (const Policy policy : kPolicies) {
    for (const ErrorKind kind : kErrorKinds)
      summary[name_of(policy)][name_of(kind) + "_error_percent"] =
          100.0 * overall_error(periods, policy, kind);
  }
  return summary;
}

std::string describe_in_words(const Changes& changes) {
  std::string text = fmt::format("Since {}, {} joined, {} left the history and {} changed profile.",
                                 format_date(changes.since), counted(changes.joined, "customer"),
                                 changes.left, changes.moved);
  std::vector<std::string> added;
  std::vector<std::string> ended;
  const ProfileChange* most = nullptr;
  for (const ProfileChange& one : changes.profiles) {
    if (!one.shape_change) {
      (one.customers > 0 ? added : ended).push_back(one.name);
    } else if (most == nullptr || one.shape_change > most->shape_change) {
      most = &one;
    }
  }
  if (!added.empty()) text += fmt::format(" New: {}.", join(added));
  if (!ended.empty()) text += fmt::format(" Ended: {}.", join(ended));
  if (most != nullptr)
    text += fmt::format(" The mean day of {} moved most, by {:.1f} %.", most->name,
                        100.0 * most->shape_change.value_or(0.0));
  return text;
}

std::string describe_in_words(std::span<const BacktestPeriod> periods) {
  std::string table =
      fmt::format("Backtest over {}:\n  {:<12}{:>8}{:>11}{:>10}\n", counted(std::ssize(periods), "period"),
                  "Error in %", "total", "portfolio", "customer");
  for (const Policy policy : kPolicies) {
    const auto error = [&](ErrorKind kind) { return 100.0 * overall_error(periods, policy, kind); };
    table += fmt::format("  {:<12}{:>8.2f}{:>11.2f}{:>10.2f}\n", name_of(policy), error(ErrorKind::kTotal),
                         error(ErrorKind::kPortfolio), error(ErrorKind::kCustomer));
  }
  return table;
}

void write_backtest(const std::filesystem::path& path, std::span<const BacktestPeriod> periods) {
  CsvWriter file(path, {"from", "to", "model", "total_error_percent", "portfolio_error_percent",
                        "customer_error_percent"});
  for (const BacktestPeriod& period : periods) {
    for (const Policy policy : kPolicies) {
      file.text(format_date(period.from)).text(format_date(period.to)).text(name_of(policy));
      for (const ErrorKind kind : kErrorKinds)
        file.number(100.0 * period.scores[static_cast<std::size_t>(policy)].error(kind), 6);
      file.end_row();
    }
  }
  file.finish();
}

void write_surface(const std::filesystem::path& path, std::span<const BacktestPeriod> periods) {
  CsvWriter file(path, {"from", "to", "day_types", "profiles", "total_error_percent",
                        "portfolio_error_percent", "customer_error_percent"});
  for (const BacktestPeriod& period : periods) {
    for (const SurfacePoint& point : period.surface) {
      file.text(format_date(period.from))
          .text(format_date(period.to))
          .integer(point.day_types)
          .integer(point.patterns);
      for (const ErrorKind kind : kErrorKinds) file.number(100.0 * point.score.error(kind), 6);
      file.end_row();
    }
  }
  file.finish();
}

}  // namespace slpforge
