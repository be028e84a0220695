#include "slpforge/merge.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/derive_run.hpp"
#include "derive/parts.hpp"
#include "model/model_folder.hpp"

namespace slpforge {
namespace {

Declaration declare_merge(MergeSettings& settings, NoInner& /*inner*/) {
  return {nullptr, &settings.parts, {output_option("MODEL", "the folder to write", settings.output)}};
}

Report do_merge(Session& session, const MergeSettings& settings) {
  if (settings.parts.empty()) refuse("No part is named. Give the folders that derive wrote with `part`.");
  // Refitting the chosen cell needs the readings, so the parts say where those are.
  const Part first = check_parts(settings.parts);
  DeriveSettings derived = settings_from(first.settings);
  derived.stores.assign(first.stores.begin(), first.stores.end());
  require_same_inputs(paths_of(input_files_of(derived)), session.host_engine());
  DeriveRun run(session, derived);
  const std::unique_ptr<Output> output = session.open_output(settings, settings.parts, model_entries());
  const Report report = run.derive_into(output ? output->draft() : "",
                                        {.known = load_parts(settings.parts, run.identity(), run.cells())});
  if (!output) return {};
  output->commit();
  return {report.json, report.text + "The model is in " + settings.output.string() + ".\n"};
}

}  // namespace

MergeResult run_merge(const MergeSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("merge", settings, declare_merge),
                                    [&](Session& session) { return do_merge(session, settings); });
  return derive_result_of(report);
}

Command merge_command() {
  return make_command({"merge", "Join the parts of a job array into the model that one run would have made",
                       "PART... -o MODEL [options]", "parts/* -o model"},
                      declare_merge, run_merge);
}

}  // namespace slpforge
