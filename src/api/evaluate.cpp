#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/customer_warnings.hpp"
#include "cli/derive_options.hpp"
#include "derive/findings.hpp"
#include "derive/plan.hpp"
#include "model/model_folder.hpp"
#include "scoring/assign.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

void run_evaluate(Context& context) {
  const Arguments& arguments = context.arguments();
  const JoinedStores stores(arguments.paths(1), dates_of(arguments, "holidays"));
  const Layout& layout = stores.layout();
  auto [assigned, options] = read_model(arguments.paths()[0], layout.clock.holidays.listed());
  require_same_clock(layout, assigned.model);
  options.from = arguments.date("from");
  options.to = arguments.date("to");
  options.dates = dates_of(arguments, "dates");
  options.annual = annual_of(arguments);
  options.known_only = arguments.flag("known-only");
  options.portfolio_size = arguments.integer("portfolio-size").value_or(options.portfolio_size);
  options.seed = seed_of(arguments, options.seed);
  if (std::optional<LegacyTable> legacy = legacy_of(arguments, assigned.model.clock))
    options.legacy = std::move(legacy->model);

  const Engine& engine = context.engine();
  const Panel panel(stores, engine, scoring_bytes(layout, blocks_per_rank(layout, engine.ranks.size())));
  warn_of_spikes(panel);
  const Evaluation result = evaluate(panel, assigned, options);
  warn_of_unknown_customers(context.console(), assigned, result.unknown_customers);
  context.report(summarise(result, options), describe_in_words(result, options));
}

}  // namespace

Command evaluate_command() {
  return {
      .name = "evaluate",
      .summary = "Score a model's forecast against readings",
      .usage = "MODEL STORE... [options]",
      .example = "model meters.h5 --from 2024-01-01",
      .least_operands = 2,
      .most_operands = kAnyNumber,
      .options = {{"from", "DATE", "the first date (default: the stores' first)"},
                  {"to", "DATE", "the last date (default: the stores' last)"},
                  {"dates", "FILE", "only these dates, one a line"},
                  shaping_option("annual"),
                  {"known-only", "", "leave out the customers that the model does not know, as derive does"},
                  {"holidays", "FILE", "more holidays than the model and the stores have"},
                  shaping_option("legacy"),
                  shaping_option("legacy-profile"),
                  {"portfolio-size", "N",
                   "customers in a group of the portfolio error (default: as the model was scored)"}},
      .sharded = true,
      .run = run_evaluate};
}

}  // namespace slpforge::cli
