#include "cluster/linkage.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace slpforge {
namespace {

constexpr float kClosed = std::numeric_limits<float>::infinity();

/// The distances between the clusters that are still open. Only those that the chain has visited have a line
/// of the matrix; the others are single points, whose distances have not changed. The chain works through one
/// neighbourhood after another, so few lines exist at a time.
class OpenClusters {
 public:
  OpenClusters(const DistancesFrom& distances, std::span<const double> weights, Linkage linkage)
      : distances_(distances),
        linkage_(linkage),
        totals_(weights.begin(), weights.end()),
        weights_(weights.begin(), weights.end()),
        floor_(weights.size(), 0.0F),
        lines_(weights.size()) {}

  [[nodiscard]] float between(int a, int b) const { return lines_[a][b]; }

  /// `preferred` wins a tie. It may be -1.
  int nearest(int from, int preferred) {
    if (lines_[from].empty()) visit(from);
    const std::vector<float>& line = lines_[from];
    // Several minima side by side, as each waits for the one before it.
    constexpr std::size_t kWays = 16;
    std::array<float, kWays> minima{};
    minima.fill(kClosed);
    std::size_t at = 0;
    for (; at + kWays <= line.size(); at += kWays) {
#pragma omp simd
      for (std::size_t way = 0; way < kWays; ++way)
        minima[way] = line[at + way] < minima[way] ? line[at + way] : minima[way];
    }
    for (; at < line.size(); ++at) minima[0] = std::min(minima[0], line[at]);
    const float least = *std::min_element(minima.begin(), minima.end());
    if (preferred >= 0 && line[preferred] == least) return preferred;
    return static_cast<int>(std::find(line.begin(), line.end(), least) - line.begin());
  }

  /// The joined cluster takes the place of `low`. Returns its weight.
  double join(int low, int high) {
    const float height = between(low, high);
    const float a = weights_[low];
    const float b = weights_[high];
    // Lance and Williams's updates, for a third cluster at the distances x and y.
    if (linkage_ == Linkage::kSingle)
      combine(low, high, [](float x, float y, float /*third*/) { return x < y ? x : y; });
    if (linkage_ == Linkage::kComplete)
      combine(low, high, [](float x, float y, float /*third*/) { return x > y ? x : y; });
    if (linkage_ == Linkage::kAverage)
      combine(low, high, [to_a = a / (a + b), to_b = b / (a + b)](float x, float y, float /*third*/) {
        return to_a * x + to_b * y;
      });
    if (linkage_ == Linkage::kWard) {
      combine(low, high, [=](float x, float y, float third) {
        return std::sqrt((a * x * x + b * y * y + third * ((x - height) * (x + height) + y * y)) /
                         (a + b + third));
      });
    }
    floor_[high] = lines_[low][low] = kClosed;
    std::erase(visited_, high);
    lines_[high] = std::vector<float>();
    for (const int other : visited_) {
      lines_[other][low] = lines_[low][other];
      lines_[other][high] = kClosed;
    }
    weights_[low] = static_cast<float>(totals_[low] += totals_[high]);
    return totals_[low];
  }

 private:
  void visit(int point) {
    std::vector<float>& line = lines_[point];
    line.resize(lines_.size());
    distances_(point, 0, line);
    const float own = weights_[point];
    if (linkage_ == Linkage::kWard) {
      for (std::size_t at = 0; at < line.size(); ++at)
        line[at] *= std::sqrt(2.0F * own * weights_[at] / (own + weights_[at]));
    }
    for (std::size_t at = 0; at < line.size(); ++at) line[at] += floor_[at];
    for (const int other : visited_) line[other] = lines_[other][point];
    line[point] = kClosed;
    visited_.push_back(point);
  }

  template <class Update>
  void combine(int low, int high, Update update) {
    float* line = lines_[low].data();
    const float* other = lines_[high].data();
#pragma omp simd
    for (std::size_t at = 0; at < weights_.size(); ++at) {
      // In exact arithmetic no join brings a cluster nearer. The chain relies on that.
      const float least = line[at] < other[at] ? line[at] : other[at];
      const float updated = update(line[at], other[at], weights_[at]);
      line[at] = updated > least ? updated : least;
    }
  }

  const DistancesFrom& distances_;
  Linkage linkage_;
  std::vector<double> totals_;
  std::vector<float> weights_;
  std::vector<float> floor_;  ///< 0, or kClosed for a place that has been given up.
  std::vector<std::vector<float>> lines_;
  std::vector<int> visited_;
};

/// The chain finds merges in no order, and names each side by one of its points.
Dendrogram sort_merges(std::vector<Merge> merges) {
  std::stable_sort(merges.begin(), merges.end(),
                   [](const Merge& a, const Merge& b) { return a.height < b.height; });
  std::vector<int> parent(2 * merges.size() + 1);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
  };
  int next = static_cast<int>(merges.size()) + 1;
  for (Merge& merge : merges) {
    const int a = root(merge.left);
    const int b = root(merge.right);
    parent[a] = parent[b] = next++;
    merge.left = std::min(a, b);
    merge.right = std::max(a, b);
  }
  return {std::move(merges)};
}

}  // namespace

DistancesFrom euclidean_distances(const Matrix<float>& points) {
  Matrix<float> axes(points.columns(), points.rows());
  for (std::size_t point = 0; point < points.rows(); ++point) {
    for (std::size_t axis = 0; axis < points.columns(); ++axis) axes(axis, point) = points(point, axis);
  }
  return [axes = std::move(axes)](int point, int first, std::span<float> out) {
    std::fill(out.begin(), out.end(), 0.0F);
    for (std::size_t axis = 0; axis < axes.rows(); ++axis) {
      const float own = axes(axis, point);
      const std::span<const float> others = axes.row(axis).subspan(first);
      for (std::size_t other = 0; other < out.size(); ++other)
        out[other] += (own - others[other]) * (own - others[other]);
    }
    for (float& distance : out) distance = std::sqrt(distance);
  };
}

Dendrogram link(const DistancesFrom& distances, std::span<const double> weights, Linkage linkage,
                const std::function<void()>& meanwhile) {
  OpenClusters clusters(distances, weights, linkage);
  std::vector<Merge> merges;
  std::vector<int> chain;
  while (merges.size() + 1 < weights.size()) {
    if (chain.empty()) chain.push_back(0);  // A join keeps the lower place, so this one stays open.
    const int tip = chain.back();
    const int before = chain.size() > 1 ? chain[chain.size() - 2] : -1;
    if (const int next = clusters.nearest(tip, before); next != before) {
      chain.push_back(next);
      continue;
    }
    if (meanwhile && merges.size() % 64 == 0) meanwhile();
    chain.resize(chain.size() - 2);
    const double height = clusters.between(tip, before);
    merges.push_back({tip, before, height, clusters.join(std::min(tip, before), std::max(tip, before))});
  }
  return sort_merges(std::move(merges));
}

std::vector<int> Dendrogram::cut(int clusters, std::span<const double> weights) const {
  const int kept = std::max(points() - std::max(clusters, 1), 0);
  std::vector<int> top(points() + kept);
  std::iota(top.begin(), top.end(), 0);
  for (int merge = kept - 1; merge >= 0; --merge)
    top[merges[merge].left] = top[merges[merge].right] = top[points() + merge];

  std::vector<int> roots;
  std::vector<double> weight(top.size(), -1.0);
  for (int point = 0; point < points(); ++point) {
    if (weight[top[point]] < 0.0) roots.push_back(top[point]);
    weight[top[point]] = std::max(weight[top[point]], 0.0) + weights[point];
  }
  std::stable_sort(roots.begin(), roots.end(), [&](int a, int b) { return weight[a] > weight[b]; });
  std::vector<int> number(top.size());
  for (int cluster = 0; cluster < std::ssize(roots); ++cluster) number[roots[cluster]] = cluster;
  std::vector<int> labels(points());
  for (int point = 0; point < points(); ++point) labels[point] = number[top[point]];
  return labels;
}

std::vector<int> Dendrogram::leaf_order() const {
  std::vector<int> order;
  for (std::vector<int> waiting = {2 * points() - 2}; !waiting.empty();) {
    const int node = waiting.back();
    waiting.pop_back();
    if (node < points()) {
      order.push_back(node);
    } else {
      waiting.insert(waiting.end(), {merges[node - points()].right, merges[node - points()].left});
    }
  }
  return order;
}

std::optional<double> cophenetic_correlation(const Dendrogram& dendrogram, const DistancesFrom& distances,
                                             std::span<const double> weights) {
  // Two points join at the highest of the merges that lie between them in the order of the leaves.
  const int points = dendrogram.points();
  const std::vector<int> order = dendrogram.leaf_order();
  std::vector<int> place(points);
  for (int at = 0; at < points; ++at) place[order[at]] = at;
  std::vector<int> last_place = place;
  std::vector<float> gap(points, 0.0F);
  for (const Merge& merge : dendrogram.merges) {
    gap[last_place[merge.left]] = static_cast<float>(merge.height);
    const int last = last_place[merge.right];
    last_place.push_back(last);
  }

  std::vector<std::array<double, 5>> sums(points);  // Of d, h, d d, h h and d h.
#pragma omp parallel
  {
    std::vector<float> row(points);
    std::vector<float> heights(points);
#pragma omp for schedule(dynamic, 16)
    for (int point = 0; point < points; ++point) {
      distances(point, point + 1, std::span(row).subspan(point + 1));
      float highest = 0.0F;
      for (int at = place[point]; at + 1 < points; ++at)
        heights[order[at + 1]] = highest = std::max(highest, gap[at]);
      highest = 0.0F;
      for (int at = place[point] - 1; at >= 0; --at)
        heights[order[at]] = highest = std::max(highest, gap[at]);
      std::array<double, 5> own{};
      for (int other = point + 1; other < points; ++other) {
        const double d = weights[other] * row[other];
        const double h = weights[other] * heights[other];
        own = {own[0] + d, own[1] + h, own[2] + d * row[other], own[3] + h * heights[other],
               own[4] + d * heights[other]};
      }
      sums[point] = own;
    }
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::array<double, 5> mean{};
  for (int point = 0; point < points && total > 1.0; ++point) {
    for (std::size_t term = 0; term < mean.size(); ++term)
      mean[term] += weights[point] * sums[point][term] / (total * (total - 1.0) / 2.0);
  }
  const double of_distances = mean[2] - mean[0] * mean[0];
  const double of_heights = mean[3] - mean[1] * mean[1];
  if (of_distances <= 1e-12 * mean[2] || of_heights <= 1e-12 * mean[3]) return std::nullopt;
  return (mean[4] - mean[0] * mean[1]) / std::sqrt(of_distances * of_heights);
}

}  // namespace slpforge
