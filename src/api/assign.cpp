#include "scoring/assign.hpp"

#include <nlohmann/json.hpp>

#include "base/csv_writer.hpp"
#include "cli/command.hpp"
#include "cli/customer_warnings.hpp"
#include "model/model_folder.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

void run_assign(Context& context) {
  const Arguments& arguments = context.arguments();
  const JoinedStores stores(arguments.paths(1));
  const Layout& layout = stores.layout();
  const Model model = read_model(arguments.paths()[0], layout.clock.holidays.listed()).assigned.model;
  require_same_clock(layout, model);
  const int least_days = arguments.integer("min-days").value_or(7);
  const std::unique_ptr<Output> output =
      context.open_output(with_model_files(arguments.paths()[0], arguments.paths(1)));
  const Panel panel(stores, context.engine());
  warn_of_spikes(panel);
  const std::vector<Match> matches = assign_profiles(panel, model, least_days);
  if (!output) return;

  CsvWriter file(output->draft(), {"customer", "profile", "annual_kwh", "days"});
  int undecided = 0;
  for (std::size_t customer = 0; customer < matches.size(); ++customer) {
    const Match& match = matches[customer];
    const std::string& profile = model.profiles[match.profile].name;
    file.text(layout.customers[customer])
        .text(profile)
        .number(match.annual_kwh, 7)
        .number(match.days, 6)
        .end_row();
    undecided += profile == kAllProfile ? 1 : 0;
  }
  file.finish();
  output->commit();
  const std::string rest =
      fmt::format(" The profile of all went to {} with under {} of readings or no consumption.", undecided,
                  counted(least_days, "day"));
  context.report({{"customers", matches.size()}, {"with_all_profile", undecided}},
                 fmt::format("Wrote the profiles of {} to {}.{}\n", counted(std::ssize(matches), "customer"),
                             arguments.text("output"), undecided > 0 ? rest : ""));
}

}  // namespace

Command assign_command() {
  return {.name = "assign",
          .summary = "Find the profiles of customers that a model has not seen",
          .usage = "MODEL STORE... -o FILE [options]",
          .example = "model newcomers.h5 -o newcomers.csv",
          .least_operands = 2,
          .most_operands = kAnyNumber,
          .options = {{"output,o", "FILE", "the CSV to write; forecast takes it as --customers"},
                      {"min-days", "N",
                       "a customer with fewer days of readings gets the profile of all (default 7)"}},
          .sharded = true,
          .run = run_assign};
}

}  // namespace slpforge::cli
