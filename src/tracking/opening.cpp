#include "tracking/opening.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "engine/exact_sums.hpp"
#include "tracking/facilities.hpp"

namespace slpforge {
namespace {

/// On each day of its trial, a candidate must save this share of all distances from the day's central load.
constexpr double kOpeningShare = 0.009;
/// The trial ends at once at a saving of this share, which is over twice the most that groups of real homes
/// reached.
constexpr double kPlainShare = 0.1;
/// So it does if the supporters' mean saving is this many times the scatter among them, as nearly all then
/// save.
constexpr double kPlainScatters = 3.0;
/// A load supports a candidate only if it saves this share of the mean distance. Without that, the best
/// candidate mostly cuts a large cluster in two by level, which is no news and hides a small new group.
constexpr double kSupportMargin = 0.4;

/// A new cluster has no history, so its smoothed distances start from today's.
void open_with(TodaysClusters& today, std::span<const float> profile, std::span<const float> distances) {
  TrackedCluster& cluster = today.open(profile, Cause::kNewBehaviour);
  for (std::size_t row = 0; row < today.loads.count(); ++row) {
    cluster.smoothed[today.loads.customer(row)] = distances[row];
    cluster.history[today.loads.customer(row)] = 1.0F;
  }
}

/// Against one day's distance from the newest cluster, anyone with a quiet day would leave a smoothed one.
/// So those for whom it has not been nearer both at its nomination and today start behind their own cluster,
/// with its history.
void hold_back_bystanders(TodaysClusters& today, const Matrix<float>& raw, const std::vector<int>& places) {
  auto& [loads, state] = today;
  TrackedCluster& newest = state.clusters.back();
  for (std::size_t row = 0; row < loads.count(); ++row) {
    if (places[row] < 0) continue;
    const int customer = loads.customer(row);
    const float saving = raw(places[row], row) - newest.smoothed[customer];
    if (state.supporters[customer] != 0 && saving > 0.0F) continue;
    const TrackedCluster& own = state.clusters[places[row]];
    newest.smoothed[customer] = own.smoothed[customer] + std::abs(saving);
    newest.history[customer] = own.history[customer];
  }
}

enum class Verdict { kFailed, kPassed, kPlain };

/// Judges what the rows `in_candidate` save at `distances`, against the centres of their own clusters.
Verdict judge_candidate(const TodaysClusters& today, const std::vector<int>& places,
                        const std::vector<int>& in_candidate, std::span<const float> distances) {
  enum { kAll, kSupporters, kSaving, kSquares, kTerms };
  const auto& [loads, state] = today;
  const Matrix<float> from_own =
      loads.distances(loads.centres(places, state.clusters.size()).curves.values());
  const Matrix<float> from_centre =
      loads.distances(loads.centres(std::vector(loads.count(), 0), 1).curves.values());
  ExactSums sums(kTerms);
  for (std::size_t row = 0; row < loads.count(); ++row) {
    if (places[row] < 0) continue;
    sums.add(kAll, from_centre(0, row));
    if (in_candidate[row] < 0) continue;
    const double saving = from_own(places[row], row) - distances[row];
    sums.add(kSupporters, 1.0);
    sums.add(kSaving, saving);
    sums.add(kSquares, saving * saving);
  }
  sums.all_reduce(loads.ranks());

  if (sums[kSupporters] < state.options.min_customers || sums[kSaving] <= kOpeningShare * sums[kAll])
    return Verdict::kFailed;
  const double squared = sums[kSaving] * sums[kSaving];
  const double scatter = sums[kSquares] - squared / sums[kSupporters];
  if (squared <= kSureErrors * kSureErrors * scatter) return Verdict::kFailed;
  const bool is_plain = sums[kSaving] >= kPlainShare * sums[kAll] ||
                        squared > kPlainScatters * kPlainScatters * sums[kSupporters] * scatter;
  return is_plain ? Verdict::kPlain : Verdict::kPassed;
}

}  // namespace

void open_at_farthest(TodaysClusters& today, const Matrix<float>& raw) {
  const auto& [loads, state] = today;
  std::vector<float> nearest;
  for (std::size_t row = 0; row < loads.count(); ++row) nearest.push_back(raw(nearest_curve(raw, row), row));
  const std::vector<float> all = loads.by_customer(nearest);
  if (!likely_to_open(all, state.options.facility_cost.value_or(0.0), state.options.min_customers)) return;
  const std::vector<float> farthest =
      loads.load_of(static_cast<int>(std::max_element(all.begin(), all.end()) - all.begin()));
  open_with(today, farthest, loads.distances(farthest).row(0));
}

void try_candidate(TodaysClusters& today, const Matrix<float>& raw) {
  auto& [loads, state] = today;
  const int passed = std::exchange(state.days_passed, 0) + 1;
  if (state.candidate.empty() || std::ssize(state.clusters) >= state.options.max_clusters) return;
  const std::vector<int> places = today.latest_places();
  std::vector<int> in_candidate;
  for (std::size_t row = 0; row < loads.count(); ++row)
    in_candidate.push_back(state.supporters[loads.customer(row)] != 0 ? 0 : -1);
  // A cluster's profile is its customers' centre, so that is what the candidate is judged as.
  const Matrix<float> profile = loads.centres(in_candidate, 1).curves;
  const Matrix<float> distances = loads.distances(profile.values());
  const Verdict verdict = judge_candidate(today, places, in_candidate, distances.row(0));
  if (verdict == Verdict::kFailed) return;
  if (verdict == Verdict::kPassed && passed < state.options.trial_days) {
    state.days_passed = passed;
    return;
  }
  open_with(today, profile.row(0), distances.row(0));
  hold_back_bystanders(today, raw, places);
}

void nominate_candidate(TodaysClusters& today, std::span<const int> labels) {
  auto& [loads, state] = today;
  if (state.days_passed > 0 && !state.options.facility_cost) return;
  state.days_passed = 0;
  state.candidate.clear();
  std::fill(state.supporters.begin(), state.supporters.end(), 0);
  if (state.options.facility_cost) return;
  const Matrix<float> distances = loads.distances(today.profiles().values());
  std::vector<float> costs;
  for (std::size_t row = 0; row < loads.count(); ++row) costs.push_back(distances(labels[row], row));
  if (state.options.recipe == TrackRecipe::kStandard) {
    ExactSums sums(2);
    for (const float cost : costs) sums.add(0, cost);
    sums.add(1, static_cast<double>(costs.size()));
    sums.all_reduce(loads.ranks());
    const auto margin = static_cast<float>(kSupportMargin * sums[0] / sums[1]);
    for (float& cost : costs) cost = std::max(cost - margin, 0.0F);
  }
  state.candidate = best_new_profile(
      loads.sample(), loads.of_sample(loads.by_customer(costs)), loads.warp(), state.options.min_customers,
      Random(state.options.seed, Purpose::kCandidates, {loads.date().time_since_epoch().count()}));
  if (state.candidate.empty()) return;
  const Matrix<float> offered = loads.distances(state.candidate);
  std::vector<std::uint8_t> supports;
  for (std::size_t row = 0; row < loads.count(); ++row)
    supports.push_back(offered(0, row) < costs[row] ? 1 : 0);
  state.supporters = loads.by_customer(supports);
}

}  // namespace slpforge
