#include "slpforge/derive.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

#include "api/command.hpp"
#include "api/derive_run.hpp"
#include "derive/parts.hpp"
#include "engine/resources.hpp"
#include "model/model_folder.hpp"

namespace slpforge {
namespace {

Options sharing_options(DeriveSettings& settings) {
  return {
      option({"part", "I/N", "compute share I of the grid, from 1 to N, for slpforge merge"}, settings.part),
      option({"rank-groups", "N",
              "groups of ranks that take different cells; 1 only shards the readings (default auto)"},
             settings.rank_groups),
      option({"dry-run", "", "only print the rows, the memory a rank and an estimated time"},
             settings.dry_run)};
}

Declaration declare_derive(DeriveSettings& settings, DeriveOptions& inner) {
  return {nullptr, &settings.stores,
          Options{output_option("MODEL", "the folder to write", settings.output)} +
              shaping_options(settings, inner) + sharing_options(settings)};
}

GridControl control_of(DeriveSettings settings) {
  apply_options(sharing_options(settings));
  std::optional<int> groups;
  binding::assign(groups, settings.rank_groups);
  if (groups == 0) refuse("`rank_groups` is 0. Give auto, or 1 or more.");
  const GridPart part = settings.part.value_or(GridPart());
  return {.rank_groups = groups.value_or(0), .part = part.number - 1, .parts = part.count};
}

Report dry_run(Session& session, const DeriveRun& run, const GridControl& control) {
  constexpr double kMegabyte = 1 << 20;
  const Engine& engine = session.engine();
  const Layout& layout = run.stores().layout();
  const Recipe& recipe = run.options().recipe;
  const int ranks = engine.ranks.size();
  const Plan plan = plan_derivation(
      layout, recipe,
      {ranks, session.threads(), session.memory_bytes(), run.cells() / control.parts, control.rank_groups});
  const double seconds = estimate_seconds(run.stores(), recipe, plan, engine.backend) / control.parts;
  const std::int64_t rows = std::int64_t{layout.customer_count()} * layout.days;
  const std::size_t whole = memory_to_hold(layout, plan.blocks, plan.working_bytes);
  return {
      {{"rows", rows},
       {"cells", run.cells()},
       {"ranks", ranks},
       {"rank_groups", plan.rank_groups},
       {"threads", session.threads()},
       {"memory_bytes_per_rank", plan.peak_bytes},
       {"memory_bytes_per_rank_unstreamed", whole},
       {"streamed", plan.streamed},
       {"estimated_seconds", seconds}},
      fmt::format(
          "{} (customer-days) and {}, on {} in {} with {} each.\nMemory a rank: {} MB{}.\nEstimated time: "
          "roughly {}.\n",
          counted(rows, "row"), counted(static_cast<long long>(run.cells()), "cell"), counted(ranks, "rank"),
          counted(plan.rank_groups, "group"), counted(session.threads(), "thread"),
          with_commas(static_cast<double>(plan.peak_bytes) / kMegabyte),
          plan.streamed
              ? ", and the rest streamed from disk; " + with_commas(static_cast<double>(whole) / kMegabyte) +
                    " MB would hold the readings"
              : "",
          format_duration(seconds))};
}

std::filesystem::path checkpoint_path(const std::filesystem::path& model) {
  const std::filesystem::path output = model.lexically_normal();
  return (output.has_filename() ? output : output.parent_path()).string() + ".checkpoint";
}

/// The root reads the checkpoint, so that all ranks agree on it.
GridResults resume(Session& session, const SavedCells& checkpoint, std::size_t cells) {
  GridResults known(cells);
  if (session.is_root()) checkpoint.load(known);
  share_results(known, session.engine().ranks);
  const auto count =
      std::count_if(known.begin(), known.end(), [](const auto& result) { return result.has_value(); });
  if (count > 0)
    session.progress().note(fmt::format("Resuming from {} with {} finished.", checkpoint.folder().string(),
                                        counted(count, "cell")));
  return known;
}

/// For a run that was stopped before it saved a cell. A job script would requeue it for ever.
void end_futile_requeues() {
  if (environment_integer("SLURM_RESTART_COUNT").value_or(0) == 0) return;
  throw RunError(
      "This job has been requeued, and was stopped again before it finished a cell or the model. Submit it "
      "with "
      "more time or more nodes; it will go on from its checkpoint.");
}

Report run_part(Session& session, const DeriveSettings& settings, DeriveRun& run, const GridControl& control,
                const Output* output) {
  const GridResults results = derive_part(run.stores(), run.options(), session.engine(), control);
  if (output == nullptr) return {};
  Part part{control.part + 1, control.parts, run.identity(), {}, portable_options(settings)};
  for (const std::filesystem::path& store : settings.stores) part.stores.push_back(absolute(store).string());
  write_part(output->draft(), part, results);
  const auto count =
      std::count_if(results.begin(), results.end(), [](const auto& result) { return result.has_value(); });
  return {{{"part", part.number}, {"parts", part.count}, {"cells", count}},
          fmt::format("Part {} of {} has {}. Join all parts with slpforge merge.\n", part.number, part.count,
                      counted(count, "cell"))};
}

Report do_derive(Session& session, const DeriveSettings& settings) {
  GridControl control = control_of(settings);
  DeriveRun run(session, settings);
  if (settings.dry_run) return dry_run(session, run, control);

  const std::unique_ptr<Output> output =
      session.open_output(settings, run.input_paths(), settings.part ? part_entries() : model_entries());
  const SavedCells checkpoint(checkpoint_path(settings.output), run.identity());
  control.known = resume(session, checkpoint, run.cells());
  control.save = [&](std::size_t index, const CellResult& result) { checkpoint.save(index, result); };
  Report report = settings.part ? run_part(session, settings, run, control, output.get())
                                : run.derive_into(output ? output->draft() : "", control);
  if (!output) return {};
  output->commit();
  checkpoint.remove();
  if (!settings.part) report.text += "The model is in " + settings.output.string() + ", with report.html.\n";
  return report;
}

}  // namespace

DeriveResult run_derive(const DeriveSettings& settings, const Runtime& runtime) {
  Runtime heard = runtime;
  if (heard.progress == nullptr) heard.progress = settings.progress;
  const std::filesystem::path checkpoint = checkpoint_path(settings.output);
  std::optional<std::ptrdiff_t> saved;
  try {
    return derive_result_of(
        run_session(heard, shared_call("derive", settings, declare_derive), [&](Session& session) {
          if (session.is_root()) saved = count_saved_cells(checkpoint);
          return do_derive(session, settings);
        }));
  } catch (const Stopped&) {
    runtime.ranks.together([&] {
      if (saved == count_saved_cells(checkpoint)) end_futile_requeues();
    });
    throw;
  }
}

Command derive_command() {
  return make_command(
      {"derive",
       "Derive load profiles from stores",
       "STORE... -o MODEL [options]",
       "meters.h5 -o model --test-from 2024-01-01",
       {},
       {"output", "test-from", "weather", "location", "attributes", "test-customers", "legacy", "price"}},
      declare_derive, run_derive);
}

}  // namespace slpforge
