#include "derive/year_partition.hpp"

#include <algorithm>
#include <cmath>

#include "base/linear_algebra.hpp"

namespace slpforge {
namespace {

constexpr int kLeastPeriods = 2;

template <class T>
struct Best {
  double gain = -INFINITY;
  T choice = {};
};

/// [first period][length]: the gain of a stretch of some kinds.
Matrix<double> stretch_gains(const Matrix<CurveSum>& sums, int first_kind, int end_kind) {
  const std::size_t periods = sums.columns();
  std::vector<CurveSum> joined(periods);
  for (std::size_t period = 0; period < periods; ++period) {
    for (int kind = first_kind; kind < end_kind; ++kind)
      joined[period].add(sums(kind, period).sum, sums(kind, period).weight);
  }
  Matrix<double> gains(periods, periods + 1, 0.0);
  for (std::size_t first = 0; first < periods; ++first) {
    CurveSum stretch;
    for (std::size_t length = 1; length <= periods; ++length) {
      const CurveSum& next = joined[(first + length - 1) % periods];
      stretch.add(next.sum, next.weight);
      gains(first, length) = stretch.gain();
    }
  }
  return gains;
}

/// For each count of stretches, where they best start.
std::vector<Best<std::vector<int>>> best_stretches(const Matrix<double>& gains, int most) {
  const auto periods = static_cast<int>(gains.rows());
  most = std::min(most, periods / kLeastPeriods);
  std::vector<Best<std::vector<int>>> best(most + 1);
  for (int origin = 0; origin < periods; ++origin) {
    // [count][periods covered from the origin], with where the last stretch starts.
    Matrix<Best<int>> table(most + 1, periods + 1);
    table(0, 0).gain = 0.0;
    for (int count = 1; count <= most; ++count) {
      for (int end = count * kLeastPeriods; end <= periods; ++end) {
        for (int start = (count - 1) * kLeastPeriods; start + kLeastPeriods <= end; ++start) {
          const double gain = table(count - 1, start).gain + gains((origin + start) % periods, end - start);
          if (gain > table(count, end).gain) table(count, end) = {gain, start};
        }
      }
      if (table(count, periods).gain <= best[count].gain * (1.0 + 1e-12)) continue;
      best[count] = {table(count, periods).gain, {}};
      for (int left = count, end = periods; left > 0; --left) {
        end = table(left, end).choice;
        best[count].choice.push_back((origin + end) % periods);
      }
      std::sort(best[count].choice.begin(), best[count].choice.end());
    }
  }
  return best;
}

}  // namespace

void CurveSum::add(std::span<const double> weighted_curve, double its_weight) {
  if (weighted_curve.empty()) return;
  sum.resize(weighted_curve.size(), 0.0);
  add_scaled(sum, weighted_curve, 1.0);
  weight += its_weight;
}

double CurveSum::gain() const { return weight > 0.0 ? dot(sum, sum) / weight : 0.0; }

std::vector<std::vector<KindGroup>> best_partitions(const Matrix<CurveSum>& sums, int most) {
  const auto kinds = static_cast<int>(sums.rows());
  // [kinds covered][types used]
  Matrix<Best<std::vector<KindGroup>>> table(kinds + 1, most + 1);
  table(0, 0).gain = 0.0;
  for (int end = 1; end <= kinds; ++end) {
    for (int first = 0; first < end; ++first) {
      const auto stretches = best_stretches(stretch_gains(sums, first, end), most);
      for (int own = 1; own < std::ssize(stretches); ++own) {
        for (int before = 0; before + own <= most; ++before) {
          const double gain = table(first, before).gain + stretches[own].gain;
          Best<std::vector<KindGroup>>& entry = table(end, before + own);
          if (gain <= entry.gain) continue;
          entry = {gain, table(first, before).choice};
          entry.choice.push_back({first, end, stretches[own].choice});
        }
      }
    }
  }
  std::vector<std::vector<KindGroup>> result;
  for (int count = 0; count <= most; ++count) result.push_back(table(kinds, count).choice);
  return result;
}

}  // namespace slpforge
