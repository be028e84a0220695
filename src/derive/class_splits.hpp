// The best way to split some customers by one attribute, and what it is worth to others.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "cluster/customer_curves.hpp"
#include "derive/attribute_bins.hpp"
#include "engine/engine.hpp"

namespace slpforge {

struct ClassSplit {
  std::size_t attribute = 0;
  /// For each of its bins: 0 or 1, or -1 for a text that none of these customers has.
  std::vector<int> side_of_bin;
  /// By what share of all customers' squared error it helps those who had no say in it.
  double held_out_gain = 0.0;
};

/// No published profile has more of its energy from one customer. It leaves room below a half.
inline constexpr double kLargestShare = 0.45;

/// The meters that a profile needs: `min_customers` or, if that is more, one in 60 of the sample up to 15.
int least_to_publish(int min_customers, std::span<const double> annual_kwh);

class SplitFinder {
 public:
  /// `annual_kwh` is what each customer counts by, and 0 for one that takes no part. Attributes and engine
  /// must outlive the finder.
  SplitFinder(const CustomerCurves& customers, std::vector<double> annual_kwh,
              const std::vector<BinnedAttribute>& attributes, int least_customers, std::uint64_t seed,
              const Engine& engine);

  /// Empty if no split helps held-out customers. `members` are in order, and the same on every rank.
  [[nodiscard]] std::optional<ClassSplit> best(std::span<const int> members) const;

 private:
  struct Spread {
    /// For each of all customers, the squared distance from the members' mean.
    std::vector<double> distances;
    /// In about how many independent ways the members differ. The fewer, the more a split can gain by chance.
    double dimensions = 1.0;
  };

  [[nodiscard]] Spread spread_of(std::span<const int> members) const;
  /// The members' weighted features and their weight, in fixed point and on all ranks. `row_of` may give -1.
  [[nodiscard]] Matrix<std::int64_t> sum_features(std::span<const int> members, int rows,
                                                  const std::function<int(int)>& row_of) const;

  const std::vector<BinnedAttribute>& attributes_;
  const Engine& engine_;
  int least_customers_;
  int first_customer_;
  /// For all customers. The weights sum to 1.
  std::vector<double> weights_;
  std::vector<int> folds_;
  /// [own customer][day type, hour], times the root of the type's share of the days.
  Matrix<float> features_;
  double scatter_ = 0.0;
};

}  // namespace slpforge
