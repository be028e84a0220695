// Does each command's job as a user's program would: with the installed headers, and without MPI's.
#include <cmath>
#include <fstream>
#include <iostream>
#include <set>
#include <slpforge/slpforge.hpp>

namespace {

using namespace slpforge;
using namespace std::chrono;
using std::filesystem::exists;

std::set<std::string> passed;

void expect(const std::string& command, bool holds) {
  if (holds) passed.insert(command);
}

void read_and_derive() {
  const SynthSettings synth{.output = "meters.csv",
                            .customers = 40,
                            .days = 365,
                            .slot_minutes = 60,
                            .missing = 0.0,
                            .from = 2023y / 1 / 1,
                            .timezone = "UTC"};
  expect("synth", run_synth(synth).customers == 40);
  const ImportResult imported =
      run_import({.files = {"meters.csv"}, .output = "meters.h5", .timezone = "UTC", .region = "DE"});
  expect("import", imported.readings == 40 * 365 * 24);
  expect("info", run_info({.stores = {"meters.h5"}}).days == 365);

  DeriveSettings derive{.day_types = {3, 4}, .profiles = {2}, .stores = {"meters.h5"}, .output = "model"};
  const DeriveResult whole = run_derive(derive);
  expect("derive", whole.profiles == 2);
  for (const int part : {1, 2}) {
    derive.part = GridPart{part, 2};
    derive.output = "part" + std::to_string(part);
    run_derive(derive);
  }
  expect("merge", run_merge({.parts = {"part1", "part2"}, .output = "merged"}).day_types == whole.day_types);
}

void apply_the_model() {
  std::ofstream("customers.csv") << "customer,annual_kwh\nnew,3000\n";
  const ForecastResult year = run_forecast({.model = "model",
                                            .output = "forecast.csv",
                                            .customers = "customers.csv",
                                            .from = 2023y / 1 / 1,
                                            .to = 2023y / 12 / 31});
  expect("forecast", std::abs(year.total_kwh - 3000.0) < 0.01);
  expect("assign", run_assign({"model", {"meters.h5"}, "assigned.csv"}).customers == 40);
  expect("evaluate", run_evaluate({"model", {"meters.h5"}}).days == 365);
  expect("estimate", run_estimate({{"meters.h5"}, "measured.csv"}).intervals == 365 * 24);
  run_export({.model = "model", .output = "table.csv", .format = ExportFormat::kTable});
  expect("export", exists("table.csv"));
}

void analyse() {
  const Date to = 2023y / 1 / 5;
  expect("update", run_update({"state.h5", {"meters.h5"}, "current"}).new_days == 365);
  expect("track", run_track({.stores = {"meters.h5"}, .output = "tracked", .to = to}).new_days == 5);
  expect("target", !run_target({{"meters.h5"}, "target"}).findings.empty());
  expect("peaks", !run_peaks({{"meters.h5"}, "peaks"}).findings.empty());
  expect("cluster",
         run_cluster({.stores = {"meters.h5"}, .output = "clusters", .clusters = 3}).rows == 40 * 365);
  expect("distances", run_distances({.stores = {"meters.h5"}, .output = "dtw.h5", .to = to}).rows == 40 * 5);
  expect("demo", run_demo({"demo"}).errors.has_value());
  expect("doctor", run_doctor().fault.empty());
}

}  // namespace

int main() {
  read_and_derive();
  apply_the_model();
  analyse();
  for (const CommandInfo& command : commands()) {
    if (!passed.contains(command.name)) std::cerr << command.name << " has not passed.\n";
  }
  return passed.size() == commands().size() ? 0 : 1;
}
