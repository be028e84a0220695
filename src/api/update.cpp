#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/command.hpp"
#include "cli/dated_stores.hpp"
#include "model/model_folder.hpp"
#include "updates/feed.hpp"
#include "updates/update_summary.hpp"

namespace slpforge::cli {
namespace {

/// 730, 730d, 24m or 2y.
int history_days(const std::string& text) {
  const std::size_t unit = text.empty() ? std::string::npos : std::string_view("dmy").find(text.back());
  const std::optional<long long> count =
      parse_integer(unit == std::string::npos ? text : text.substr(0, text.size() - 1));
  if (!count || *count < 0 || *count > kMostDays)
    refuse("--history is {}. Give days, or a time such as 18m or 2y.", quote(text));
  return static_cast<int>(unit == 1 ? *count * 365 / 12 : unit == 2 ? *count * 365 : *count);
}

/// What is not given stays as the state has it.
void read_update_options(const Arguments& arguments, UpdateOptions& options) {
  if (arguments.has("history")) options.history_days = history_days(arguments.text("history"));
  options.day_types = arguments.integer("day-types").value_or(options.day_types);
  options.profiles = arguments.integer("profiles").value_or(options.profiles);
  options.prototypes = arguments.integer("prototypes").value_or(options.prototypes);
  options.fuzzifier = arguments.number("fuzzifier").value_or(options.fuzzifier);
  options.min_customers = arguments.integer("min-customers").value_or(options.min_customers);
  options.min_days = arguments.integer("min-days").value_or(options.min_days);
  options.seed = seed_of(arguments, options.seed);
}

void run_update(Context& context) {
  const Arguments& arguments = context.arguments();
  const int step = arguments.integer("step").value_or(3);
  if (step < 1 || step > 120) refuse("--step is {}. Give 1 to 120 months.", step);
  const std::filesystem::path state_path = arguments.paths()[0];
  const std::unique_ptr<Output> state_output = context.open_state(state_path);
  UpdateState state = exists(state_path) ? read_update_state(state_path) : UpdateState();
  read_update_options(arguments, state.options);
  const std::unique_ptr<Source> stores = dated_stores(arguments, 1);
  const std::unique_ptr<Output> output = context.open_output(arguments.paths(), model_entries());

  state.add_customers(stores->layout().customers);
  const std::optional<Snapshot> before =
      state.snapshots.empty() ? std::nullopt : std::optional(state.snapshots.back());
  const FeedReport fed = feed(state, *stores, context.engine());
  const Refit refit = refresh(state, context.engine());
  const std::vector<BacktestPeriod> periods = arguments.flag("backtest")
                                                  ? backtest(state, *stores, step, context.engine())
                                                  : std::vector<BacktestPeriod>();
  if (!output) return;

  Json summary = summarise(refit, state);
  if (!periods.empty()) {
    summary["backtest"] = summarise(periods);
    write_backtest(output->draft() / "backtest.csv", periods);
  }
  write_derivation(output->draft(), refit.layout, refit.recipe, refit.derivation, summary);
  write_update_state(state_output->draft(), state);
  state_output->commit();  // First, as the same command makes the model again from it.
  output->commit();

  for (const std::string& warning : refit.derivation.warnings) context.console().warn(warning);
  if (!fed.replaced_days.empty())
    context.console().warn(fmt::format("Corrected readings replace {}: {}.",
                                       counted(std::ssize(fed.replaced_days), "day"),
                                       list_dates(fed.replaced_days)));
  if (fed.gappy_rows > 0)
    context.console().note(fmt::format("Left out: {} with under half of the readings.",
                                       counted(fed.gappy_rows, "customer-day")));
  std::string text =
      fmt::format("Added {}; {} replaced, {} known already.\n{}\n", counted(std::ssize(fed.new_days), "day"),
                  fed.replaced_days.size(), fed.repeated_days, summary["findings"][0].get<std::string>());
  summary["fed"] = {{"new_days", fed.new_days.size()},
                    {"replaced_days", fed.replaced_days.size()},
                    {"repeated_days", fed.repeated_days}};
  summary["changes_since_last_update"] =
      before ? summarise(changes_between(*before, refit.snapshot)) : Json();
  if (before) text += describe_in_words(changes_between(*before, refit.snapshot)) + "\n";
  context.report(summary, periods.empty() ? text : text + "\n" + describe_in_words(periods));
}

}  // namespace

Command update_command() {
  return {
      .name = "update",
      .summary = "Add new days to a state, and write current profiles from it",
      .usage = "STATE STORE... -o MODEL [options]",
      .example = "state.h5 march.h5 -o model --force",
      .least_operands = 2,
      .most_operands = kAnyNumber,
      .options = with_date_options(
          {{"output,o", "MODEL",
            "the folder to write. STATE is made if it does not exist, and keeps the options from --history "
            "to --min-days"},
           {"holidays", "FILE", "more holidays than the stores have"},
           {"history", "TIME", "that the model rests on, in days or such as 18m (default 2y)"},
           {"day-types", "N", "at most (default 12)"},
           {"profiles", "N", "at most (default 8, as far as there are customers for them)"},
           {"prototypes", "N", "that are kept of each day (default 32)"},
           {"fuzzifier", "M", "for merging them (default 1.2)"},
           {"min-customers", "N", "in each profile (default 5)"},
           {"min-days", "N", "that a customer needs for a profile of its own (default 28)"},
           {"backtest", "", "also compare updated, frozen and rederived models on the stores' later days"},
           {"step", "MONTHS", "between the backtest's updates (default 3)"}}),
      .sharded = true,
      .run = run_update};
}

}  // namespace slpforge::cli
