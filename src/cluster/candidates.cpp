#include "cluster/candidates.hpp"

#include <numeric>

namespace slpforge {
namespace {

/// A weight of fewer fixed-point units than this, out of 2^61, has too few digits to divide by.
constexpr std::int64_t kLeastWeight = std::int64_t{1} << 16;

std::vector<const Clustering*> addresses(std::span<const Clustering> clusterings) {
  std::vector<const Clustering*> result;
  for (const Clustering& clustering : clusterings) result.push_back(&clustering);
  return result;
}

}  // namespace

PackedProblems::PackedProblems(const RowSets& rows, std::span<const Clustering* const> clusterings,
                               const FuzzyOptions& options)
    : first_(rows.sets() + 1, 0) {
  for (const Clustering* clustering : clusterings) {
    const std::span<const float> values = clustering->prototypes.values();
    prototypes_.insert(prototypes_.end(), values.begin(), values.end());
    ++first_[clustering->set + 1];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  problems_ = {.distance = options.distance,
               .fuzzifier = static_cast<float>(options.fuzzifier),
               .weighted = options.weighted,
               .clusters = clusterings.empty() ? 0 : static_cast<int>(clusterings[0]->prototypes.rows()),
               .slots = rows.slots(),
               .prototypes = prototypes_,
               .first = first_};
}

PackedProblems::PackedProblems(const RowSets& rows, std::span<const Clustering> clusterings,
                               const FuzzyOptions& options)
    : PackedProblems(rows, addresses(clusterings), options) {}

std::vector<FuzzySums> fuzzy_pass(const RowSets& rows, const PackedProblems& problems) {
  const Extent& extent = rows.scaling().extent;
  const kernels::SumScales scales{
      kernels::fixed_scale(problems->weighted ? extent.weighted_peaks : extent.peaks),
      kernels::fixed_scale(problems->weighted ? extent.weight : extent.rows)};
  std::vector<std::int64_t> sums(problems->count() * problems->fuzzy_size(), 0);
  rows.for_each_part([&](const RowPart& part) { part.rows->fuzzy_sums(*problems, scales, sums); });
  rows.ranks().all_reduce(sums, Reduce::kSum);

  std::vector<FuzzySums> result;
  const std::size_t size = problems->values();
  for (int problem = 0; problem < problems->count(); ++problem) {
    const std::int64_t* values = &sums[problem * problems->fuzzy_size()];
    const std::int64_t* weights = values + size;
    FuzzySums one{Matrix<float>(problems->clusters, problems->slots, kMissing),
                  Matrix<double>(problems->clusters, problems->slots, 0.0),
                  kernels::wide_value(weights + size)};
    for (std::size_t at = 0; at < size; ++at) {
      if (weights[at] < kLeastWeight) continue;
      const double weight = static_cast<double>(weights[at]) / scales.weights;
      one.weights.values()[at] = weight;
      one.means.values()[at] = static_cast<float>(static_cast<double>(values[at]) / scales.values / weight);
    }
    result.push_back(std::move(one));
  }
  return result;
}

std::vector<FuzzySums> set_means(const RowSets& rows, bool weighted) {
  std::vector<Clustering> origins;
  origins.reserve(rows.sets());
  for (int set = 0; set < rows.sets(); ++set) origins.push_back({set, Matrix<float>(1, rows.slots())});
  FuzzyOptions options;
  options.fuzzifier = 1.0;
  options.weighted = weighted;
  return fuzzy_pass(rows, PackedProblems(rows, origins, options));
}

}  // namespace slpforge
