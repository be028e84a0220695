#pragma once

#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "engine/row_sets.hpp"

namespace slpforge {

/// This rank's customers, each as one curve for every set. Two customers are compared set by set, and a set
/// counts by the customer's weight in it, which is 0 where it has no days.
struct CustomerCurves {
  int first_customer = 0;
  int all_customers = 0;  ///< On all ranks.
  int slots = 0;
  Matrix<const float*> curves;  ///< [own customer][set]
  Matrix<float> weights;        ///< [own customer][set]

  [[nodiscard]] int count() const { return static_cast<int>(weights.rows()); }
  [[nodiscard]] int sets() const { return static_cast<int>(weights.columns()); }
  [[nodiscard]] bool has_days(int own) const;
  /// Writes a customer's curves one after the other.
  void copy(int own, std::span<float> out) const;
};

/// Each customer's mean day in each set. Its weight is the sum of its rows' weights. A slot or a set that it
/// lacks is filled from the mean of all.
class CustomerMeans {
 public:
  explicit CustomerMeans(const RowSets& rows);
  CustomerMeans(const CustomerMeans&) = delete;
  CustomerMeans& operator=(const CustomerMeans&) = delete;

  [[nodiscard]] const CustomerCurves& curves() const { return curves_; }

 private:
  Matrix<float> means_;  ///< [own customer][set, slot]
  CustomerCurves curves_;
};

}  // namespace slpforge
