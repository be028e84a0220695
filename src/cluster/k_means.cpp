#include "cluster/k_means.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "cluster/cost_bounds.hpp"
#include "cluster/gap_sums.hpp"
#include "engine/exact_sums.hpp"
#include "kernels/draw.hpp"

namespace slpforge {
namespace {

/// Lloyd's algorithm over all ranks. The groups' sums are integers, so a customer that moves can be taken out
/// of one and put into another exactly, and only those that move cost anything.
class Lloyd {
 public:
  Lloyd(const CustomerCurves& customers, const KMeansOptions& options, const Engine& engine)
      : customers_(customers),
        options_(options),
        engine_(engine),
        slots_(customers.slots),
        length_(customers.sets() * slots_),
        labels_(customers.count(), -1),
        costs_(customers.count(), 0.0) {
    ExactSums bounds(3);
    for (int own = 0; own < customers.count(); ++own) {
      if (customers.has_days(own)) active_.push_back(own);
      for (int set = 0; set < customers.sets(); ++set) {
        float peak = 0.0F;
        for (const float value : std::span(customers.curves(own, set), slots_))
          peak = std::max(peak, std::abs(value));
        bounds.add(0, static_cast<double>(customers.weights(own, set)) * peak);
        bounds.add(1, customers.weights(own, set));
      }
    }
    bounds.add(2, static_cast<double>(active_.size()));
    bounds.all_reduce(engine.ranks);
    most_groups_ = std::clamp(static_cast<int>(bounds[2]) / options.min_customers, 1, options.groups);
    scales_ = {kernels::fixed_scale(bounds[0]), kernels::fixed_scale(bounds[1])};
  }

  void start_from_draws(int restart) {
    reset(0);
    std::vector<double> masses(customers_.count());
    for (const int own : active_)
      masses[own] =
          std::accumulate(customers_.weights.row(own).begin(), customers_.weights.row(own).end(), 0.0);
    for (int group = 0; group < most_groups_; ++group) {
      const std::optional<int> customer =
          draw(masses, Random(options_.seed, Purpose::kCustomerSeeding, {restart, group}).key());
      if (!customer) break;
      centres_.append(curves_of(*customer));
#pragma omp parallel for
      for (const int own : active_) {
        const double distance = bounded_cost(own, group);
        masses[own] = group == 0 ? distance : std::min(masses[own], distance);
      }
    }
    sums_ = Matrix<std::int64_t>(centres_.rows(), record_size(), 0);
    alive_.assign(centres_.rows(), true);
    assign();
  }

  void start_from_labels(const std::vector<int>& labels) {
    reset(*std::max_element(labels.begin(), labels.end()) + 1);
    std::vector<Move> moves;
    for (const int own : active_)
      moves.push_back({own, std::max(labels[customers_.first_customer + own], 0)});
    move(moves);
    update();
  }

  /// Iterates until nobody moves, and then brings every group up to its least size.
  Grouping finish() {
    for (int iteration = 0; iteration < options_.max_iterations && assign() > 0;) ++iteration;
    // Dissolving small groups would, among few customers, leave only one: they form round the outliers.
    constexpr int kRounds = 8;
    for (int round = 1; top_up() && round < kRounds; ++round) assign();
    return result();
  }

 private:
  struct Move {
    int own;
    int group;
  };

  /// A group's sums: its curves, each set's weight, its customers, and the moves into it.
  [[nodiscard]] std::size_t record_size() const { return length_ + customers_.sets() + 2; }

  void reset(int groups) {
    centres_ = Matrix<float>(groups, length_, 0.0F);
    sums_ = Matrix<std::int64_t>(groups, record_size(), 0);
    alive_.assign(groups, true);
    std::fill(labels_.begin(), labels_.end(), -1);
    bounds_ = CostBounds(customers_.count(), customers_.sets(), groups > 0 ? groups : most_groups_);
  }

  [[nodiscard]] double cost(int own, int group,
                            double enough = std::numeric_limits<double>::infinity()) const {
    double sum = 0.0;
    for (int set = 0; set < customers_.sets() && sum <= enough; ++set) {
      const float* curve = customers_.curves(own, set);
      const float* centre = &centres_(group, set * slots_);
      sum += static_cast<double>(customers_.weights(own, set)) *
             (options_.absolute ? sum_of_gaps<true>(curve, centre, slots_)
                                : sum_of_gaps<false>(curve, centre, slots_));
    }
    return sum;
  }

  /// Squares are no distance, so their bounds stay at 0.
  double bounded_cost(int own, int group, double enough = std::numeric_limits<double>::infinity()) {
    if (!options_.absolute) return cost(own, group, enough);
    const double distance = cost(own, group, 2.0 * enough);  // A higher bound lasts longer.
    bounds_.set(own, group, distance);
    return distance;
  }

  /// A customer on any rank, with a chance proportional to its mass. None if nobody has any.
  [[nodiscard]] std::optional<int> draw(const std::vector<double>& masses, std::uint64_t key) const {
    std::array ticket = {kernels::kNoTicket};
    for (int first = 0; first < customers_.count(); first += kLanes) {
      std::array<double, kLanes> block{};
      std::copy_n(&masses[first], std::min(kLanes, customers_.count() - first), block.begin());
      ticket[0] = std::min(
          ticket[0], kernels::tile_ticket(block.data(), (customers_.first_customer + first) / kLanes, key));
    }
    engine_.ranks.all_reduce(ticket, Reduce::kMin);
    return ticket[0] == kernels::kNoTicket ? std::nullopt
                                           : std::optional<int>(kernels::ticket_row(ticket[0]));
  }

  [[nodiscard]] std::vector<float> curves_of(int customer) const {
    std::vector<float> curves(length_, 0.0F);
    const int own = customer - customers_.first_customer;
    if (own >= 0 && own < customers_.count()) customers_.copy(own, curves);
    engine_.ranks.gather(std::span(curves));
    return curves;
  }

  void add(int own, int set, int group, std::int64_t sign) {
    const std::span<std::int64_t> record = sums_.row(group);
    const double weight = customers_.weights(own, set);
    const float* curve = customers_.curves(own, set);
    for (std::size_t slot = 0; slot < slots_; ++slot)
      record[set * slots_ + slot] += sign * kernels::to_fixed(weight * curve[slot], scales_.values);
    record[length_ + set] += sign * kernels::to_fixed(weight, scales_.weights);
  }

  void move(const std::vector<Move>& moves) {
#pragma omp parallel for if (moves.size() > 64)
    for (int set = 0; set < customers_.sets(); ++set) {
      for (const Move& one : moves) {
        if (labels_[one.own] >= 0) add(one.own, set, labels_[one.own], -1);
        add(one.own, set, one.group, 1);
      }
    }
    for (const Move& one : moves) {
      if (labels_[one.own] >= 0) --sums_(labels_[one.own], record_size() - 2);
      ++sums_(one.group, record_size() - 2);
      ++sums_.row(one.group).back();
      labels_[one.own] = one.group;
    }
  }

  /// Ties go to the lowest group. Sets the customer's cost.
  int nearest_group(int own) {
    const std::span<const float> lower = bounds_.loosen(own, customers_.weights.row(own));
    // Starting with the likeliest group lets most other sums be skipped, or broken off early.
    const int first =
        labels_[own] >= 0
            ? labels_[own]
            : static_cast<int>(std::min_element(lower.begin(), lower.begin() + std::ssize(alive_)) -
                               lower.begin());
    int best = first;
    double least = bounded_cost(own, first);
    for (int group = 0; group < std::ssize(alive_); ++group) {
      if (lower[group] > least || !alive_[group] || group == first) continue;
      const double candidate = bounded_cost(own, group, least);
      if (candidate > least || (candidate == least && best < group)) continue;
      least = candidate;
      best = group;
    }
    costs_[own] = least;
    return best;
  }

  /// Moves each customer to its nearest centre, and the centres to their means. Returns how many moved.
  std::int64_t assign() {
    engine_.safe_point();
    std::vector<int> nearest(customers_.count(), -1);
#pragma omp parallel for schedule(dynamic, 32)
    for (const int own : active_) nearest[own] = nearest_group(own);
    bounds_.forget_moves();
    std::vector<Move> moves;
    for (const int own : active_) {
      if (nearest[own] != labels_[own]) moves.push_back({own, nearest[own]});
    }
    move(moves);
    return update();
  }

  std::int64_t update() {
    Matrix<std::int64_t> total = sums_;
    engine_.ranks.all_reduce(total.values(), Reduce::kSum);
    std::int64_t moves = 0;
    counts_.assign(total.rows(), 0);
    std::vector<float> centre(slots_);
    for (std::size_t group = 0; group < total.rows(); ++group) {
      const std::span<const std::int64_t> record = total.row(group);
      moves += record.back();
      sums_.row(group).back() = 0;
      counts_[group] = record[record.size() - 2];
      if (counts_[group] == 0) alive_[group] = false;
      for (int set = 0; set < customers_.sets(); ++set) {
        const double weight = static_cast<double>(record[length_ + set]) / scales_.weights;
        // A set that no member has takes the mean level, which is 1 for normalised rows.
        std::transform(
            &record[set * slots_], &record[set * slots_] + slots_, centre.begin(), [&](std::int64_t sum) {
              return weight > 0.0 ? static_cast<float>(static_cast<double>(sum) / scales_.values / weight)
                                  : 1.0F;
            });
        bounds_.add_move(set, group,
                         sum_of_gaps<true>(centre.data(), &centres_(group, set * slots_), slots_));
        std::copy(centre.begin(), centre.end(), &centres_(group, set * slots_));
      }
    }
    return moves;
  }

  /// Gives each group that is too small the customers who are nearly as well served by it as by their own,
  /// from groups that can spare them. Returns whether anybody moved.
  bool top_up() {
    bool moved = false;
    for (int group = 0; group < std::ssize(alive_); ++group) {
      if (!alive_[group] || counts_[group] >= options_.min_customers) continue;
      std::vector<double> regrets(customers_.count());
#pragma omp parallel for
      for (const int own : active_) regrets[own] = std::max(0.0, cost(own, group) - costs_[own]);
      while (counts_[group] < options_.min_customers && take_best(group, regrets)) moved = true;
    }
    if (moved) update();
    return moved;
  }

  bool take_best(int group, const std::vector<double>& regrets) {
    std::array<std::int64_t, 1> key = {INT64_MAX};
    for (const int own : active_) {
      if (counts_[labels_[own]] <= options_.min_customers) continue;
      const std::int64_t order = std::bit_cast<std::int64_t>(regrets[own]) >> 32 << 32;
      key[0] = std::min(key[0], order | (customers_.first_customer + own));
    }
    engine_.ranks.all_reduce(key, Reduce::kMin);
    if (key[0] == INT64_MAX) return false;
    std::array<std::int64_t, 1> from = {0};
    if (const int own = static_cast<std::int32_t>(key[0]) - customers_.first_customer;
        own >= 0 && own < customers_.count()) {
      from[0] = labels_[own];
      costs_[own] = cost(own, group);
      move({{own, group}});
    }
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
    Grouping grouping;
    std::vector<int> number(order.size(), 0);
    for (const int group : order) {
      if (counts_[group] == 0) break;
      grouping.centres.append(centres_.row(group));
      number[group] = grouping.groups();
    }
    ExactSums inertia(1);
    grouping.labels.assign(customers_.all_customers, 0);  // One too high until they are gathered.
    for (const int own : active_) {
      grouping.labels[customers_.first_customer + own] = number[labels_[own]];
      inertia.add(0, costs_[own]);
    }
    engine_.ranks.gather(std::span(grouping.labels));
    for (int& label : grouping.labels) --label;
    inertia.all_reduce(engine_.ranks);
    grouping.inertia = inertia[0];
    return grouping;
  }

  const CustomerCurves& customers_;
  const KMeansOptions& options_;
  const Engine& engine_;
  std::size_t slots_;
  std::size_t length_;
  kernels::SumScales scales_;
  int most_groups_ = 1;
  std::vector<int> active_;
  std::vector<int> labels_;
  std::vector<double> costs_;
  CostBounds bounds_;
  Matrix<float> centres_;
  Matrix<std::int64_t> sums_;  ///< Of this rank's customers.
  std::vector<std::int64_t> counts_;
  std::vector<bool> alive_;
};

}  // namespace

Grouping k_means(const CustomerCurves& customers, const KMeansOptions& options, const Engine& engine) {
  Lloyd lloyd(customers, options, engine);
  Grouping best;
  for (int restart = 0; restart < options.restarts; ++restart) {
    lloyd.start_from_draws(restart);
    Grouping grouping = lloyd.finish();
    if (restart == 0 || grouping.inertia < best.inertia) best = std::move(grouping);
  }
  return best;
}

Grouping k_means_from(const CustomerCurves& customers, const std::vector<int>& labels,
                      const KMeansOptions& options, const Engine& engine) {
  Lloyd lloyd(customers, options, engine);
  lloyd.start_from_labels(labels);
  return lloyd.finish();
}

}  // namespace slpforge
