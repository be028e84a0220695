#include "updates/changes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <span>
#include <tuple>

namespace slpforge {
namespace {

/// Two profiles match if this share of the customers in either is in both.
constexpr double kMatchingShare = 0.25;

/// [profile before][profile after]
Matrix<int> shared_customers(const Snapshot& before, const Snapshot& after) {
  Matrix<int> counts(before.numbers.size(), after.numbers.size(), 0);
  for (std::size_t customer = 0; customer < after.labels.size(); ++customer) {
    if (before.labels[customer] >= 0 && after.labels[customer] >= 0)
      ++counts(before.labels[customer], after.labels[customer]);
  }
  return counts;
}

double shape_change(std::span<const float> before, std::span<const float> after) {
  double change = 0.0;
  double size = 0.0;
  for (std::size_t slot = 0; slot < before.size(); ++slot) {
    change += std::abs(after[slot] - before[slot]);
    size += std::abs(before[slot]);
  }
  return size > 0.0 ? change / size : 0.0;
}

}  // namespace

std::string profile_name(int number) { return "P" + std::to_string(number); }

void hand_down_numbers(const Snapshot* before, Snapshot& next) {
  next.numbers.assign(next.mean_days.rows(), 0);
  next.last_number = before != nullptr ? before->last_number : 0;
  if (before != nullptr) {
    const Matrix<int> shared = shared_customers(*before, next);
    std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
    for (std::size_t old = 0; old < shared.rows(); ++old) {
      for (std::size_t own = 0; own < shared.columns(); ++own) {
        int either = std::accumulate(shared.row(old).begin(), shared.row(old).end(), -shared(old, own));
        for (std::size_t other = 0; other < shared.rows(); ++other) either += shared(other, own);
        if (shared(old, own) > 0 && shared(old, own) >= kMatchingShare * either)
          pairs.emplace_back(-1.0 * shared(old, own) / either, old, own);
      }
    }
    std::sort(pairs.begin(), pairs.end());
    for (const auto& [likeness, old, own] : pairs) {
      if (next.numbers[own] == 0 &&
          std::count(next.numbers.begin(), next.numbers.end(), before->numbers[old]) == 0)
        next.numbers[own] = before->numbers[old];
    }
  }
  for (int& number : next.numbers) number = number != 0 ? number : ++next.last_number;
}

Changes changes_between(const Snapshot& before, const Snapshot& after) {
  std::map<int, ProfileChange> profiles;
  Changes changes{before.date};
  for (std::size_t customer = 0; customer < after.labels.size(); ++customer) {
    const int from =
        before.labels[customer] >= 0 ? before.numbers[before.labels[customer]] : before.labels[customer];
    const int to =
        after.labels[customer] >= 0 ? after.numbers[after.labels[customer]] : after.labels[customer];
    if (from > 0) ++profiles[from].customers_before;
    if (to > 0) ++profiles[to].customers;
    if (to > 0 && from == to) ++profiles[to].stayed;
    if (from != to)
      ++(from == Snapshot::kAbsent ? changes.joined : to == Snapshot::kAbsent ? changes.left : changes.moved);
  }
  for (auto& [number, profile] : profiles) {
    profile.name = profile_name(number);
    const auto place = [wanted = number](const Snapshot& one) {
      return std::find(one.numbers.begin(), one.numbers.end(), wanted) - one.numbers.begin();
    };
    if (profile.customers > 0 && profile.customers_before > 0)
      profile.shape_change =
          shape_change(before.mean_days.row(place(before)), after.mean_days.row(place(after)));
    changes.profiles.push_back(profile);
  }
  return changes;
}

}  // namespace slpforge
