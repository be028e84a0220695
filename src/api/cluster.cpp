#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/derive_options.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "cluster/plain_clustering.hpp"
#include "cluster/prototypes_file.hpp"
#include "derive/grid_file.hpp"
#include "slpforge/version.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {
namespace {

PlainOptions cluster_options_of(const Arguments& arguments, int slots) {
  PlainOptions options;
  FuzzyOptions& fuzzy = options.fuzzy;
  fuzzy.distance = {arguments.choice("metric", Metric::kEuclidean), 1.0F};
  fuzzy.tolerance = 1e-4;
  fuzzy.init = arguments.choice("init", fuzzy.init);
  read_clustering_options(arguments, fuzzy);
  const double fuzzifier = parse_fuzzifier(arguments.text("fuzzifier", "auto"));
  options.auto_fuzzifier = fuzzifier == kAutoFuzzifier;
  if (!options.auto_fuzzifier) fuzzy.fuzzifier = fuzzifier;
  options.indices = indices_of(arguments, {});

  const std::optional<int> clusters = arguments.integer("clusters");
  if (!clusters && !arguments.has("start")) refuse("--clusters is missing. Give the number of clusters.");
  if (arguments.has("start"))
    options.start = read_prototypes(arguments.text("start"), slots, style_of(arguments).decimal);
  fuzzy.clusters = options.start ? static_cast<int>(options.start->rows()) : clusters.value_or(0);
  if (clusters.value_or(fuzzy.clusters) != fuzzy.clusters) {
    refuse("{}: it has {} rows, but --clusters is {}. Make them agree.", arguments.text("start"),
           fuzzy.clusters, arguments.text("clusters"));
  }
  check_options(fuzzy);
  return options;
}

Json summarise(const PlainClustering& result, const PlainOptions& options) {
  const FuzzyOptions& fuzzy = options.fuzzy;
  Json history = Json::array();
  for (const Iteration& step : result.clustering.iterations)
    history.push_back({{"objective", step.objective}, {"movement", step.movement}});
  Json indices = Json::object();
  for (const Index index : options.indices)
    indices[index_key(index)] = result.indices[index] ? Json(*result.indices[index]) : Json();
  return {{"format_version", 1},
          {"version", version()},
          {"rows", result.rows},
          {"clusters", fuzzy.clusters},
          {"distinct_clusters", distinct_prototypes(result.clustering.prototypes)},
          {"metric", name_of(fuzzy.distance.metric)},
          {"scale", fuzzy.distance.scale},
          {"fuzzifier", result.fuzzifier},
          {"init", options.start ? "file" : name_of(fuzzy.init)},
          {"restarts", options.start ? 1 : fuzzy.restarts},
          {"tolerance", fuzzy.tolerance},
          {"seed", fuzzy.seed},
          {"objective", result.objective},
          {"iterations", history.size()},
          {"converged", result.clustering.converged},
          {"indices", indices},
          {"history", history}};
}

void run_cluster(Context& context) {
  const Arguments& arguments = context.arguments();
  const JoinedStores stores(arguments.paths());
  const PlainOptions options = cluster_options_of(arguments, stores.layout().clock.slots);
  const std::unique_ptr<Output> output =
      context.open_output(arguments.paths(), {"prototypes.csv", "summary.json"});
  const PlainClustering result = cluster_stored_rows(Panel(stores, context.engine()), options);
  if (!output) return;

  const Json summary = summarise(result, options);
  write_prototypes(output->draft() / "prototypes.csv", result.clustering.prototypes);
  write_text(output->draft() / "summary.json", to_text(summary));
  output->commit();
  if (const int distinct = distinct_prototypes(result.clustering.prototypes);
      distinct < options.fuzzy.clusters) {
    context.console().warn(fmt::format(
        "Prototypes coincide: only {} of {} are distinct. Lower --fuzzifier, or ask for fewer clusters.",
        distinct, options.fuzzy.clusters));
  }
  context.report(summary, fmt::format("{} in {} at a fuzzifier of {}: objective {:.6g}, {} after {}.\n",
                                      counted(result.rows, "row"), counted(options.fuzzy.clusters, "cluster"),
                                      result.fuzzifier, result.objective,
                                      result.clustering.converged ? "converged" : "stopped",
                                      counted(std::ssize(result.clustering.iterations), "iteration")));
}

}  // namespace

Command cluster_command() {
  return {.name = "cluster",
          .summary = "Run fuzzy c-means on the customer-days as they are stored",
          .usage = "STORE... -o DIR --clusters N [options]",
          .example = "meters.h5 -o clusters --clusters 10 --metric manhattan --fuzzifier 1.3",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options =
              {{"output,o", "DIR", "the folder to write"},
               {"clusters", "N", "how many"},
               {"metric", "M", "euclidean (default), manhattan or exponential"},
               {"scale", "S", "of the exponential metric, per kWh (default 1)"},
               {"fuzzifier", "M", "a number above 1, or auto (default)"},
               {"start", "FILE", "prototypes to start from, in the form of prototypes.csv"},
               {"init", "HOW", "kmeans++ (default) or random"},
               {"restarts", "N", "(default 3)"},
               {"select-by", "INDEX", "what picks among restarts: objective (default) or an index"},
               {"indices", "LIST", "to report: all, none (default), or of pc, npc, xb, bws, fh, pd, sc, acu"},
               {"max-iterations", "N", "(default 100)"},
               {"tolerance", "T",
                "stop when prototypes move by less than this share (default 0.0001); 0 runs all iterations"}},
          .sharded = true,
          .run = run_cluster};
}

}  // namespace slpforge::cli
