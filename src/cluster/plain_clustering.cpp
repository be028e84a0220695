#include "cluster/plain_clustering.hpp"

#include <numeric>

#include "cluster/fuzzy_c_means.hpp"

namespace slpforge {

PlainClustering cluster_stored_rows(const Panel& panel, const PlainOptions& options) {
  constexpr int kFuzzifierRows = 8192;
  FuzzyOptions fuzzy = options.fuzzy;
  check_options(fuzzy);
  std::vector<int> days(panel.layout().days);
  std::iota(days.begin(), days.end(), 0);
  Scaling scaling = Scaling::none(panel.layout());
  scaling.survey(panel, days);
  if (scaling.extent.rows == 0.0) refuse("The store has no readings, so there is nothing to cluster.");

  const RowSets rows(panel, scaling, {days});
  if (options.auto_fuzzifier)
    fuzzy.fuzzifier = choose_fuzzifier(rows.sample(kFuzzifierRows, fuzzy.seed), fuzzy);
  std::vector<Clustering> result;
  if (options.start) {
    result = {{0, *options.start}};
    iterate(rows, result, fuzzy);
  } else {
    result = fuzzy_c_means(rows, fuzzy);
  }
  return {result[0], fuzzy.fuzzifier, fuzzy_pass(rows, PackedProblems(rows, result, fuzzy))[0].objective,
          static_cast<std::int64_t>(scaling.extent.rows),
          validity_indices(rows, result, options.indices, fuzzy)[0]};
}

}  // namespace slpforge
