#include "cluster/weighted_rows.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "cluster/fuzzy_c_means.hpp"
#include "store/memory_source.hpp"

namespace slpforge {

LabelledRows cluster_weighted_rows(const Matrix<float>& rows, std::span<const double> weights,
                                   const FuzzyOptions& options) {
  const MemorySource source(rows);
  const Engine engine = Engine::local();
  const Panel panel(source, engine);
  Scaling scaling = Scaling::none(source.layout());
  const Scaling all_rows = scaling;
  std::copy(weights.begin(), weights.end(), scaling.weight.values().begin());
  scaling.survey(panel, std::array{0});
  const RowSets weighted(panel, scaling, {{0}});
  std::vector<Clustering> result = fuzzy_c_means(weighted, options);

  const Matrix<std::int16_t> winners = majority_vote(weighted, result, options);
  Matrix<float> kept;
  for (int cluster = 0; cluster < options.clusters; ++cluster) {
    if (std::count(winners.values().begin(), winners.values().end(), cluster) > 0)
      kept.append(result[0].prototypes.row(cluster));
  }
  result[0].prototypes = kept;
  const Matrix<std::int16_t> labels = majority_vote(RowSets(panel, all_rows, {{0}}), result, options);
  return {std::move(kept), {labels.values().begin(), labels.values().end()}};
}

}  // namespace slpforge
