#include "slpforge/demo.hpp"

#include <array>
#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/derive_run.hpp"
#include "ingest/synthetic.hpp"
#include "ingest/synthetic_weather.hpp"
#include "model/forecast_file.hpp"
#include "model/model_folder.hpp"

namespace slpforge {
namespace {

Declaration declare_demo(DemoSettings& settings, NoInner& /*inner*/) {
  return {.options = {output_option("DIR", "the folder to write (default slpforge-demo)", settings.output)}};
}

Report do_demo(Session& session, const DemoSettings& settings) {
  const std::filesystem::path name = settings.output.empty() ? "slpforge-demo" : settings.output;
  Output output({name, settings.force, {"readings.h5", "weather.csv", "model", "forecast.csv"}, {}});
  const std::filesystem::path folder = output.draft();

  session.progress().note("Inventing two years of weather, and of readings for 300 homes and businesses.");
  const SyntheticOptions invented{.days = 731,
                                  .slot_minutes = 30,
                                  .missing_share = 0.02,
                                  .seed = settings.seed,
                                  .responds_to_weather = true};
  write_synthetic_store(folder / "readings.h5", invented, session.progress());
  SyntheticWeather(invented.seed, invented.timezone)
      .write(folder / "weather.csv", invented.first_date, invented.first_date + Days(invented.days - 1));
  session.progress().note("Deriving profiles from the first year, and testing them on the second.");
  DeriveRun run(session, {.day_types = {4, 8, 12},
                          .profiles = {2, 4, 6},
                          .test_from = make_date(2024, 1, 1),
                          .min_customers = 10,
                          .stores = {folder / "readings.h5"},
                          .fuzzifier = {1.05},
                          .weather = {folder / "weather.csv"}});
  run.rename_input(0, (name / "readings.h5").string());
  run.rename_input(1, (name / "weather.csv").string());
  const Report report = run.derive_into(folder / "model", {});

  const AssignedModel assigned = read_model(folder / "model").assigned;
  write_forecast(folder / "forecast.csv", std::array{ForecastPart{assigned, assigned.assignments}},
                 {make_date(2025, 1, 1), make_date(2025, 12, 31), 15}, false, session.progress());
  output.commit();
  return {report.json, fmt::format("{0}The readings, the weather, the model and a forecast for 2025 are in "
                                   "{1}. Open {1}/model/report.html.\n",
                                   report.text, name.string())};
}

}  // namespace

DemoResult run_demo(const DemoSettings& settings, const Runtime& runtime) {
  const Report report =
      run_session(runtime, Call(), [&](Session& session) { return do_demo(session, settings); });
  return derive_result_of(report);
}

Command demo_command() {
  return make_command(
      {"demo", "Invent readings, derive profiles from them, and forecast a year", "[-o DIR]", "-o demo"},
      declare_demo, run_demo);
}

}  // namespace slpforge
