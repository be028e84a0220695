#include <algorithm>

#include "cli/command.hpp"
#include "cli/derive_run.hpp"
#include "derive/parts.hpp"
#include "derive/plan.hpp"
#include "model/model_folder.hpp"

namespace slpforge::cli {
namespace {

GridControl control_of(const Arguments& arguments) {
  GridControl control;
  if (arguments.text("rank-groups", "auto") != "auto") {
    control.rank_groups = arguments.integer("rank-groups").value_or(0);
    if (control.rank_groups < 1) refuse("--rank-groups is 0. Give auto, or 1 or more.");
  }
  if (!arguments.has("part")) return control;
  const std::string& part = arguments.text("part");
  const std::size_t slash = part.find('/');
  const long long number = parse_integer(part.substr(0, slash)).value_or(0);
  const long long count = slash == std::string::npos ? 0 : parse_integer(part.substr(slash + 1)).value_or(0);
  if (number < 1 || number > count || count > 100'000)
    refuse("--part is {}. Give I/N with I from 1 to N, such as 3/8.", quote(part));
  control.part = static_cast<int>(number - 1);
  control.parts = static_cast<int>(count);
  return control;
}

void dry_run(Context& context, const DeriveRun& run, const GridControl& control) {
  constexpr double kMegabyte = 1 << 20;
  const Engine& engine = context.engine();
  const Layout& layout = run.stores().layout();
  const Recipe& recipe = run.options().recipe;
  const int ranks = engine.ranks.size();
  const Plan plan = plan_derivation(
      layout, recipe,
      {ranks, context.threads(), context.memory_bytes(), run.cells() / control.parts, control.rank_groups});
  const double seconds = estimate_seconds(run.stores(), recipe, plan, engine.backend) / control.parts;
  const std::int64_t rows = std::int64_t{layout.customer_count()} * layout.days;
  const std::size_t whole = memory_to_hold(layout, plan.blocks, plan.working_bytes);
  context.report(
      {{"rows", rows},
       {"cells", run.cells()},
       {"ranks", ranks},
       {"rank_groups", plan.rank_groups},
       {"threads", context.threads()},
       {"memory_bytes_per_rank", plan.peak_bytes},
       {"memory_bytes_per_rank_unstreamed", whole},
       {"streamed", plan.streamed},
       {"estimated_seconds", seconds}},
      fmt::format(
          "{} (customer-days) and {}, on {} in {} with {} each.\nMemory a rank: {} MB{}.\nEstimated time: "
          "roughly {}.\n",
          counted(rows, "row"), counted(static_cast<long long>(run.cells()), "cell"), counted(ranks, "rank"),
          counted(plan.rank_groups, "group"), counted(context.threads(), "thread"),
          with_commas(static_cast<double>(plan.peak_bytes) / kMegabyte),
          plan.streamed ? ", streamed from disk; " + with_commas(static_cast<double>(whole) / kMegabyte) +
                              " MB would hold the readings"
                        : "",
          format_duration(seconds)));
}

std::filesystem::path checkpoint_path(const Arguments& arguments) {
  const std::filesystem::path output = std::filesystem::path(arguments.text("output")).lexically_normal();
  return (output.has_filename() ? output : output.parent_path()).string() + ".checkpoint";
}

/// The root reads the checkpoint, so that all ranks agree on it.
GridResults resume(Context& context, const SavedCells& checkpoint, std::size_t cells) {
  GridResults known(cells);
  if (context.is_root()) checkpoint.load(known);
  share_results(known, context.engine().ranks);
  const auto count =
      std::count_if(known.begin(), known.end(), [](const auto& result) { return result.has_value(); });
  if (count > 0)
    context.console().note(fmt::format("Resuming from {} with {} finished.", checkpoint.folder().string(),
                                       counted(count, "cell")));
  return known;
}

Report run_part(Context& context, DeriveRun& run, const GridControl& control, const Output* output) {
  const GridResults results = derive_part(run.stores(), run.options(), context.engine(), control);
  if (output == nullptr) return {};
  const Part part{control.part + 1, control.parts, run.identity(), portable_arguments(context.arguments())};
  write_part(output->draft(), part, results);
  const auto count =
      std::count_if(results.begin(), results.end(), [](const auto& result) { return result.has_value(); });
  return {{{"part", part.number}, {"parts", part.count}, {"cells", count}},
          fmt::format("Part {} of {} has {}. Join all parts with slpforge merge.\n", part.number, part.count,
                      counted(count, "cell"))};
}

void run_derive(Context& context) {
  const Arguments& arguments = context.arguments();
  GridControl control = control_of(arguments);
  DeriveRun run(context, arguments);
  if (arguments.flag("dry-run")) return dry_run(context, run, control);

  const bool is_part = arguments.has("part");
  const std::unique_ptr<Output> output =
      context.open_output(run.input_paths(), is_part ? part_entries() : model_entries());
  const SavedCells checkpoint(checkpoint_path(arguments), run.identity());
  control.known = resume(context, checkpoint, run.cells());
  control.save = [&](std::size_t index, const CellResult& result) { checkpoint.save(index, result); };
  const Report report = is_part ? run_part(context, run, control, output.get())
                                : run.derive_into(output ? output->draft() : "", control);
  if (!output) return;
  output->commit();
  checkpoint.remove();
  context.report(report.json, is_part ? report.text
                                      : report.text + "The model is in " + arguments.text("output") +
                                            ", with report.html.\n");
}

}  // namespace

Command derive_command() {
  std::vector<Option> options = {{"output,o", "MODEL", "the folder to write"}};
  options.insert(options.end(), shaping_options().begin(), shaping_options().end());
  options.insert(options.end(),
                 {{"part", "I/N", "compute share I of the grid, from 1 to N, for slpforge merge"},
                  {"rank-groups", "N",
                   "groups of ranks that take different cells; 1 only shards the readings (default auto)"},
                  {"dry-run", "", "only print the rows, the memory a rank and an estimated time"}});
  return {.name = "derive",
          .summary = "Derive load profiles from stores",
          .usage = "STORE... -o MODEL [options]",
          .example = "meters.h5 -o model --test-from 2024-01-01",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = options,
          .sharded = true,
          .run = run_derive};
}

}  // namespace slpforge::cli
