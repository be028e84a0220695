#include "cluster/k_means.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <numeric>
#include <string>
#include <utility>

#include "base/random.hpp"
#include "cluster/options.hpp"
#include "engine/exact_sums.hpp"
#include "kernels/draw.hpp"

namespace slpforge {
namespace {

/// Lloyd's algorithm over all ranks. The back end measures the distances and sums the groups.
class Lloyd {
 public:
  Lloyd(const CustomerCurves& customers, const KMeansOptions& options, const Engine& engine)
      : customers_(customers), options_(options), engine_(engine), passes_(customers, engine.ranks) {
    for (int own = 0; own < customers.count; ++own) {
      if (customers.has_days(own)) active_.push_back(own);
    }
    std::array<std::int64_t, 1> count = {std::ssize(active_)};
    engine.ranks.all_reduce(count, Reduce::kSum);
    most_groups_ = std::clamp(static_cast<int>(count[0]) / options.min_customers, 1, options.groups);
  }

  [[nodiscard]] int most_groups() const { return most_groups_; }

  /// By k-means++.
  [[nodiscard]] Matrix<float> draw_centres(int restart) const {
    std::vector<double> masses(customers_.count, 0.0);
    for (const int own : active_) {
      for (int set = 0; set < customers_.sets; ++set)
        masses[own] += customers_.weights[customers_.place(own, set)];
    }
    Matrix<float> centres;
    for (int group = 0; group < most_groups_; ++group) {
      // The best of a few draws is far less often an outlier.
      const int tries = group > 0 ? options_.draws : 1;
      std::vector<int> drawn;
      for (int attempt = 0; attempt < tries; ++attempt) {
        const Random random(options_.seed, Purpose::kCustomerSeeding,
                            {restart, group + attempt * kMostClusters});
        if (const std::optional<int> customer = draw(masses, random.key())) drawn.push_back(*customer);
      }
      if (drawn.empty()) break;
      const Matrix<float> candidates = customers_.gather(drawn, engine_.ranks);
      const CustomerCosts costs = passes_.costs(candidates, options_.absolute);
      if (group == 0) std::fill(masses.begin(), masses.end(), INFINITY);
      std::vector<double> left;
      for (int candidate = 0; candidate < costs.centres; ++candidate)
        left.push_back(sum_over_customers(
            [&](int own) { return std::min<double>(masses[own], costs(own, candidate)); }));
      const auto best = static_cast<int>(std::min_element(left.begin(), left.end()) - left.begin());
      centres.append(candidates.row(best));
      for (int own = 0; own < customers_.count; ++own)
        masses[own] = std::min<double>(masses[own], costs(own, best));
    }
    return centres;
  }

  Grouping from_centres(Matrix<float> centres) {
    reset(static_cast<int>(centres.rows()));
    centres_ = std::move(centres);
    assign();
    return finish();
  }

  Grouping from_labels(const std::vector<int>& labels) {
    reset(std::max(*std::max_element(labels.begin(), labels.end()), 0) + 1);
    for (const int own : active_) labels_[own] = std::max(labels[customers_.first_customer + own], 0);
    update();
    return finish();
  }

 private:
  void reset(int groups) {
    centres_ = Matrix<float>(groups, customers_.length());
    counts_.assign(groups, 1);
    labels_.assign(customers_.count, -1);
    inertia_ = INFINITY;
    iterations_ = 0;
  }

  /// Iterates until it has settled, and then brings every group up to its least size.
  Grouping finish() {
    for (int iteration = 0; iteration < options_.max_iterations; ++iteration) {
      const double before = inertia_;
      if (assign() == 0 || (options_.tolerance > 0.0 && inertia_ > before * (1.0 - options_.tolerance)))
        break;
    }
    // Dissolving small groups would, among few customers, leave only one: they form round the outliers.
    constexpr int kRounds = 8;
    for (int round = 1; top_up() && round < kRounds; ++round) assign();
    return result();
  }

  /// A customer on any rank, with a chance proportional to its mass. None if nobody has any.
  [[nodiscard]] std::optional<int> draw(const std::vector<double>& masses, std::uint64_t key) const {
    std::array ticket = {kernels::kNoTicket};
    for (int first = 0; first < customers_.count; first += kLanes) {
      std::array<double, kLanes> block{};
      std::copy_n(&masses[first], std::min(kLanes, customers_.count - first), block.begin());
      ticket[0] = std::min(
          ticket[0], kernels::tile_ticket(block.data(), (customers_.first_customer + first) / kLanes, key));
    }
    engine_.ranks.all_reduce(ticket, Reduce::kMin);
    return ticket[0] == kernels::kNoTicket ? std::nullopt
                                           : std::optional<int>(kernels::ticket_row(ticket[0]));
  }

  /// Ties go to the lowest group. A group that has lost all its customers gets none again.
  [[nodiscard]] int nearest_group(int own) const {
    int best = -1;
    float least = INFINITY;
    for (int group = 0; group < costs_.centres; ++group) {
      const bool is_nearer = counts_[group] > 0 && (best < 0 || costs_(own, group) < least);
      least = is_nearer ? costs_(own, group) : least;
      best = is_nearer ? group : best;
    }
    return best;
  }

  /// Moves each customer to its nearest centre, and the centres to their means. Returns how many moved.
  std::int64_t assign() {
    engine_.safe_point();
    ++iterations_;
    costs_ = passes_.costs(centres_, options_.absolute);
    std::int64_t moved = 0;
#pragma omp parallel for reduction(+ : moved)
    for (const int own : active_) {
      const int nearest = nearest_group(own);
      moved += std::exchange(labels_[own], nearest) != nearest ? 1 : 0;
    }
    engine_.ranks.all_reduce({&moved, 1}, Reduce::kSum);
    inertia_ = sum_of_costs();
    if (moved > 0) update();
    return moved;
  }

  [[nodiscard]] double sum_of_costs() const {
    return sum_over_customers([&](int own) { return costs_(own, labels_[own]); });
  }

  template <class Term>
  [[nodiscard]] double sum_over_customers(Term term) const {
    std::vector<double> of_blocks(customers_.blocks(), 0.0);
    for (const int own : active_) of_blocks[own / kLanes] += term(own);
    ExactSums sum(1);
    for (const double cost : of_blocks) sum.add(0, std::min(cost, 1e100));
    sum.all_reduce(engine_.ranks);
    return sum[0];
  }

  void update() {
    std::fill(counts_.begin(), counts_.end(), 0);
    for (const int own : active_) ++counts_[labels_[own]];
    engine_.ranks.all_reduce(counts_, Reduce::kSum);
    GroupSums sums = passes_.sums(labels_, static_cast<int>(counts_.size()));
    for (std::size_t at = 0; at < sums.weights.values().size(); ++at) {
      const double weight = sums.weights.values()[at];
      const std::span<const double> curve =
          sums.values.values().subspan(at * customers_.slots, customers_.slots);
      // A set that no member has takes the mean level, which is 1 for normalised rows.
      std::transform(curve.begin(), curve.end(), &centres_.values()[at * customers_.slots],
                     [&](double sum) { return weight > 0.0 ? static_cast<float>(sum / weight) : 1.0F; });
    }
    weights_ = std::move(sums.weights);
  }

  /// Gives each group that is too small the customers who are nearly as well served by it as by their own,
  /// from groups that can spare them. Returns whether anybody moved.
  bool top_up() {
    bool moved = false;
    for (int group = 0; group < std::ssize(counts_); ++group) {
      while (counts_[group] > 0 && counts_[group] < options_.min_customers && take_best(group)) moved = true;
    }
    if (moved) update();
    return moved;
  }

  bool take_best(int group) {
    std::array<std::int64_t, 1> key = {INT64_MAX};
    for (const int own : active_) {
      if (counts_[labels_[own]] <= options_.min_customers) continue;
      const float regret = std::max(0.0F, costs_(own, group) - costs_(own, labels_[own]));
      key[0] = std::min(key[0], std::int64_t{std::bit_cast<std::int32_t>(regret)} << 32 |
                                    (customers_.first_customer + own));
    }
    engine_.ranks.all_reduce(key, Reduce::kMin);
    if (key[0] == INT64_MAX) return false;
    std::array<std::int64_t, 1> from = {0};
    if (const int own = static_cast<std::int32_t>(key[0]) - customers_.first_customer;
        own >= 0 && own < customers_.count)
      from[0] = std::exchange(labels_[own], group);
    engine_.ranks.all_reduce(from, Reduce::kSum);
    --counts_[from[0]];
    ++counts_[group];
    return true;
  }

  /// Groups are numbered from the one with most customers.
  [[nodiscard]] Grouping result() const {
    std::vector<int> order(counts_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return counts_[a] > counts_[b]; });
    Grouping grouping{.inertia = sum_of_costs(), .iterations = iterations_};
    std::vector<int> number(order.size(), 0);
    for (const int group : order) {
      if (counts_[group] == 0) break;
      grouping.centres.append(centres_.row(group));
      grouping.weights.append(weights_.row(group));
      number[group] = grouping.groups();
    }
    grouping.labels.assign(customers_.all_customers, 0);  // One too high until they are gathered.
    for (const int own : active_) grouping.labels[customers_.first_customer + own] = number[labels_[own]];
    engine_.ranks.gather(std::span(grouping.labels));
    for (int& label : grouping.labels) --label;
    return grouping;
  }

  const CustomerCurves& customers_;
  const KMeansOptions& options_;
  const Engine& engine_;
  CustomerPasses passes_;
  int most_groups_ = 1;
  std::vector<int> active_;
  std::vector<int> labels_;
  Matrix<float> centres_;
  Matrix<double> weights_;
  std::vector<std::int64_t> counts_;
  /// From the centres before their last move.
  CustomerCosts costs_;
  double inertia_ = INFINITY;
  int iterations_ = 0;
};

/// Ranks on unlike processors may round differently, and must go on from the same centres.
Matrix<float> of_first_rank(const Matrix<float>& centres, std::size_t length, Communicator& ranks) {
  std::string bytes(reinterpret_cast<const char*>(centres.values().data()), centres.values().size_bytes());
  ranks.broadcast(bytes, 0);
  Matrix<float> shared(bytes.size() / sizeof(float) / length, length);
  if (!bytes.empty()) std::memcpy(shared.values().data(), bytes.data(), bytes.size());
  return shared;
}

}  // namespace

Grouping k_means(const CustomerCurves& customers, const KMeansOptions& options, const Engine& engine) {
  Lloyd lloyd(customers, options, engine);
  Grouping best;
  for (int restart = 0; restart < options.restarts; ++restart) {
    Grouping grouping = lloyd.from_centres(lloyd.draw_centres(restart));
    if (restart == 0 || grouping.inertia < best.inertia) best = std::move(grouping);
  }
  return best;
}

Grouping k_means_by_sample(const CustomerCurves& customers, const CustomerCurves& sample,
                           const KMeansOptions& options, const Engine& engine) {
  Lloyd lloyd(customers, options, engine);
  KMeansOptions of_sample = options;
  of_sample.groups = lloyd.most_groups();
  of_sample.min_customers = 1;
  Alone alone;
  const Grouping start = k_means(sample, of_sample, {engine.backend, alone, engine.progress});
  Matrix<float> centres = of_first_rank(start.centres, customers.length(), engine.ranks);
  if (centres.empty()) return k_means(customers, options, engine);
  Grouping grouping = lloyd.from_centres(std::move(centres));
  grouping.iterations += start.iterations;
  return grouping;
}

Grouping k_means_from(const CustomerCurves& customers, const std::vector<int>& labels,
                      const KMeansOptions& options, const Engine& engine) {
  return Lloyd(customers, options, engine).from_labels(labels);
}

}  // namespace slpforge
