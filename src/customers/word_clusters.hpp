#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "cluster/linkage.hpp"
#include "customers/sax.hpp"
#include "engine/engine.hpp"

namespace slpforge {

/// The distinct words in ascending order, and the days that have each.
struct WordCounts {
  std::vector<Word> words;
  std::vector<double> days;
};

struct WordOptions {
  int clusters = 120;
  Linkage linkage = Linkage::kAverage;
  /// Those whose cophenetic correlation is reported, beside that of `linkage`.
  std::vector<Linkage> compared = {Linkage::kAverage, Linkage::kSingle, Linkage::kComplete, Linkage::kWard};
  /// The numbers of clusters to give the indices for, beside `clusters`.
  std::vector<int> index_range = {2, 5, 10, 20, 30, 50, 75, 100, 150, 200, 250, 300};
  /// With more distinct words than this, they are first reduced by k-means.
  int most_words = 20'000;
  std::uint64_t seed = 1;
};

/// Equations 8 and 9, by MINDIST. Less is better.
struct CutIndices {
  int clusters = 0;
  std::optional<double> davies_bouldin;
  double mia = 0.0;
};

struct WordClusters {
  int clusters = 0;
  std::vector<int> labels;   ///< For each word.
  std::vector<double> days;  ///< In each cluster.
                             /// The representative words that were linked in place of all, or 0.
  int representatives = 0;
  std::map<Linkage, std::optional<double>> cophenetic;
  std::vector<CutIndices> indices;
};

/// The linkages are dealt to the ranks. There must be a word.
WordClusters cluster_words(const WordCounts& counts, const Alphabet& alphabet, const WordOptions& options,
                           const Engine& engine);

CutIndices indices_of_cut(const Matrix<float>& points, std::span<const double> weights,
                          std::span<const int> labels);

}  // namespace slpforge
