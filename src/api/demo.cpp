#include "cli/command.hpp"
#include "cli/derive_run.hpp"
#include "ingest/synthetic.hpp"
#include "model/forecast_file.hpp"
#include "model/model_folder.hpp"

namespace slpforge::cli {
namespace {

void run_demo(Context& context) {
  const Arguments& arguments = context.arguments();
  const std::string name = arguments.text("output", "slpforge-demo");
  Output output({name, arguments.flag("force"), {"readings.h5", "model", "forecast.csv"}, {}});
  const std::filesystem::path folder = output.draft();

  context.console().note("Inventing two years of readings for 300 homes and businesses.");
  write_synthetic_store(folder / "readings.h5",
                        {.days = 731, .slot_minutes = 30, .missing_share = 0.02, .seed = seed_of(arguments)},
                        context.console());

  context.console().note("Deriving profiles from the first year, and testing them on the second.");
  DeriveRun run(context,
                Arguments({(folder / "readings.h5").string(), "--test-from", "2024-01-01", "--day-types",
                           "3,6,9,12", "--profiles", "2,4,6", "--min-customers", "10", "--fuzzifier", "1.05"},
                          shaping_options()));
  run.rename_input(0, (std::filesystem::path(name) / "readings.h5").string());
  const Report report = run.derive_into(folder / "model", {});

  const AssignedModel assigned = read_model(folder / "model").assigned;
  write_forecast(folder / "forecast.csv", assigned, assigned.assignments,
                 {make_date(2025, 1, 1), make_date(2025, 12, 31), 15}, false, context.console());
  output.commit();
  context.report(
      report.json,
      fmt::format(
          "{0}The readings, the model and a forecast for 2025 are in {1}. Open {1}/model/report.html.\n",
          report.text, name));
}

}  // namespace

Command demo_command() {
  return {.name = "demo",
          .summary = "Invent readings, derive profiles from them, and forecast a year",
          .usage = "[-o DIR]",
          .example = "-o demo",
          .options = {{"output,o", "DIR", "the folder to write (default slpforge-demo)"}},
          .run = run_demo};
}

}  // namespace slpforge::cli
