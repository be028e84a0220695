#pragma once

#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "engine/panel.hpp"

namespace slpforge {

/// A value for each calendar year of a layout and each customer. Rows are padded to whole blocks with 0.
class CustomerYears {
 public:
  CustomerYears() = default;
  explicit CustomerYears(const Layout& layout, float value = 0.0F);

  [[nodiscard]] int first_year() const { return first_year_; }
  [[nodiscard]] int years() const { return static_cast<int>(values_.rows()); }
  /// The row of a date's year.
  [[nodiscard]] int row_of(Date date) const { return year_of(date) - first_year_; }
  float& operator()(int row, int customer) { return values_(row, customer); }
  float operator()(int row, int customer) const { return values_(row, customer); }
  [[nodiscard]] std::span<const float> lanes(int row, int block) const {
    return values_.row(row).subspan(static_cast<std::size_t>(block) * kLanes, kLanes);
  }
  /// As [block][year][lane], which is how a row list holds it.
  [[nodiscard]] std::vector<float> table(int first_block, int blocks) const;
  [[nodiscard]] std::span<float> values() { return values_.values(); }
  [[nodiscard]] std::span<const float> values() const { return values_.values(); }

 private:
  int first_year_ = 0;
  Matrix<float> values_;
};

/// Bounds on rows, from which the fixed-point scales follow. They hold for any subset of the rows surveyed.
struct Extent {
  double rows = 0.0;
  double weight = 0.0;
  /// Sums over the rows of the largest magnitude in each: plain, times the row's weight, and squared.
  double peaks = 0.0;
  double weighted_peaks = 0.0;
  double squared_peaks = 0.0;
  /// Each slot's least and greatest value.
  std::vector<double> lowest;
  std::vector<double> highest;
};

/// How readings become rows: a row is reading * scale * factor, and counts by its weight.
struct Scaling {
  CustomerYears scale;
  CustomerYears weight;
  std::vector<float> factor;  ///< For each layer.
  /// Clustering needs it. Set by survey().
  Extent extent;

  /// The rows as they are stored, all of weight 1.
  static Scaling none(const Layout& layout);

  /// Sets `extent` from these layers alone, so that no other can touch a result, even in its rounding.
  void survey(const Panel& panel, std::span<const int> layers);
};

}  // namespace slpforge
