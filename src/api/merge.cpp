#include "cli/command.hpp"
#include "cli/derive_run.hpp"
#include "derive/parts.hpp"
#include "model/model_folder.hpp"

namespace slpforge::cli {
namespace {

void run_merge(Context& context) {
  const std::vector<std::filesystem::path> parts = context.arguments().paths();
  std::vector<Option> options = shaping_options();
  options.insert(options.end(), common_options().begin(), common_options().end());
  // Refitting the chosen cell needs the readings, so the parts say where those are.
  DeriveRun run(context, Arguments(check_parts(parts).arguments, options));
  const std::unique_ptr<Output> output = context.open_output(parts, model_entries());
  GridControl control;
  control.known = load_parts(parts, run.identity(), run.cells());
  const Report report = run.derive_into(output ? output->draft() : "", control);
  if (!output) return;
  output->commit();
  context.report(report.json, report.text + "The model is in " + context.arguments().text("output") + ".\n");
}

}  // namespace

Command merge_command() {
  return {.name = "merge",
          .summary = "Join the parts of a job array into the model that one run would have made",
          .usage = "PART... -o MODEL [options]",
          .example = "parts/* -o model",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = {{"output,o", "MODEL", "the folder to write"}},
          .sharded = true,
          .run = run_merge};
}

}  // namespace slpforge::cli
