#include "slpforge/cluster.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/derive_options.hpp"
#include "api/input_files.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "cluster/plain_clustering.hpp"
#include "cluster/prototypes_file.hpp"
#include "derive/grid_file.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

PlainOptions cluster_defaults() {
  return {.fuzzy = {.distance = {Metric::kEuclidean, 1.0F}, .tolerance = 1e-4}};
}

Declaration declare_cluster(ClusterSettings& settings, PlainOptions& inner) {
  FuzzyOptions& fuzzy = inner.fuzzy;
  return {
      nullptr,
      &settings.stores,
      {output_option("DIR", "the folder to write", settings.output),
       option({"clusters", "N", "how many"}, settings.clusters, fuzzy.clusters),
       option({"metric", "M", "euclidean (default), manhattan or exponential"}, settings.metric,
              fuzzy.distance.metric),
       option({"scale", "S", "of the exponential metric, per kWh (default {})"}, settings.scale,
              fuzzy.distance.scale),
       option({"fuzzifier", "M", "a number above 1, or auto (default)"}, settings.fuzzifier),
       option({"start", "FILE", "prototypes to start from, in the form of prototypes.csv"}, settings.start),
       option({"init", "HOW", "kmeans++ (default) or random"}, settings.init, fuzzy.init),
       option({"restarts", "N", "(default {})"}, settings.restarts, fuzzy.restarts),
       option({"select-by", "INDEX", "what picks among restarts: objective (default) or an index"},
              settings.select_by, fuzzy.select_by),
       option({"indices", "LIST", "to report: all, none (default), or of pc, npc, xb, bws, fh, pd, sc, acu"},
              settings.indices, inner.indices),
       option({"max-iterations", "N", "(default {})"}, settings.max_iterations, fuzzy.max_iterations),
       option({"tolerance", "T",
               "stop when prototypes move by less than this share (default {}); 0 runs all iterations"},
              settings.tolerance, fuzzy.tolerance)}};
}

PlainOptions cluster_options_of(Session& session, const ClusterSettings& settings, int slots) {
  PlainOptions options = session.resolve(settings, cluster_defaults(), declare_cluster);
  FuzzyOptions& fuzzy = options.fuzzy;
  fuzzy.seed = settings.seed;
  const double fuzzifier = checked_fuzzifier(settings.fuzzifier.value_or(Auto()));
  options.auto_fuzzifier = fuzzifier == kAutoFuzzifier;
  if (!options.auto_fuzzifier) fuzzy.fuzzifier = fuzzifier;
  const bool has_start = !settings.start.empty();
  if (!settings.clusters && !has_start) refuse("`clusters` is missing. Give the number of clusters.");
  if (has_start) {
    fuzzy.clusters = static_cast<int>(
        options.start.emplace(read_prototypes(settings.start, slots, settings.decimal)).rows());
    if (const int asked = settings.clusters.value_or(fuzzy.clusters); asked != fuzzy.clusters)
      refuse("{}: it has {} rows, but `clusters` is {}. Make them agree.", settings.start.string(),
             fuzzy.clusters, asked);
  }
  check_options(fuzzy);
  session.warn_of(
      {{"scale", settings.scale && fuzzy.distance.metric != Metric::kExponential,
        "the metric is not the exponential one"},
       {"init", settings.init && has_start, "`start` gives the first prototypes"},
       {"restarts", settings.restarts && has_start, "`start` gives the first prototypes"},
       {"select_by", settings.select_by && (has_start || fuzzy.restarts == 1), "there is a single start"}});
  return options;
}

Json summarise_clustering(const PlainClustering& result, const PlainOptions& options) {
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

Report do_cluster(Session& session, const ClusterSettings& settings) {
  const JoinedStores stores(settings.stores);
  const PlainOptions options = cluster_options_of(session, settings, stores.layout().clock.slots);
  const std::unique_ptr<Output> output =
      session.open_output(settings, settings.stores, {"prototypes.csv", "summary.json"});
  const PlainClustering result = cluster_stored_rows(Panel(stores, session.engine()), options);
  if (!output) return {};

  const Json summary = summarise_clustering(result, options);
  write_prototypes(output->draft() / "prototypes.csv", result.clustering.prototypes);
  write_text(output->draft() / "summary.json", to_text(summary));
  output->commit();
  if (const int distinct = distinct_prototypes(result.clustering.prototypes);
      distinct < options.fuzzy.clusters) {
    session.progress().warn(fmt::format(
        "Prototypes coincide: only {} of {} are distinct. Lower `fuzzifier`, or ask for fewer clusters.",
        distinct, options.fuzzy.clusters));
  }
  return {summary, fmt::format("{} in {} at a fuzzifier of {}: objective {:.6g}, {} after {}.\n",
                               counted(result.rows, "row"), counted(options.fuzzy.clusters, "cluster"),
                               result.fuzzifier, result.objective,
                               result.clustering.converged ? "converged" : "stopped",
                               counted(std::ssize(result.clustering.iterations), "iteration"))};
}

}  // namespace

ClusterResult run_cluster(const ClusterSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("cluster", settings, declare_cluster),
                                    [&](Session& session) { return do_cluster(session, settings); });
  return {report.result(),
          report.json.at("rows"),
          report.json.at("fuzzifier"),
          report.json.at("objective"),
          report.json.at("iterations"),
          report.json.at("converged")};
}

Command cluster_command() {
  return make_command({"cluster",
                       "Run fuzzy c-means on the customer-days as they are stored",
                       "STORE... -o DIR --clusters N [options]",
                       "meters.h5 -o clusters --clusters 10 --metric manhattan --fuzzifier 1.3",
                       {},
                       {"output", "clusters", "metric"}},
                      declare_cluster, run_cluster, cluster_defaults());
}

}  // namespace slpforge
