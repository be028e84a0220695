// Customers as points: a curve for each day type, in tiles that the back end's passes run on.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "base/matrix.hpp"
#include "engine/scaling.hpp"

namespace slpforge {

/// Which customers a rank has, and how long their curves are.
struct CurveShape {
  int first_customer = 0;
  int count = 0;
  int all_customers = 0;  ///< On all ranks.
  int sets = 0;
  int slots = 0;

  [[nodiscard]] int blocks() const { return (count + kLanes - 1) / kLanes; }
  [[nodiscard]] std::size_t length() const { return static_cast<std::size_t>(sets) * slots; }
  /// In a table of [block][set][lane], which has places() values.
  [[nodiscard]] std::size_t place(int own, int set) const {
    return (static_cast<std::size_t>(own / kLanes) * sets + set) * kLanes + own % kLanes;
  }
  [[nodiscard]] std::size_t places() const { return static_cast<std::size_t>(blocks()) * sets * kLanes; }
};

/// This rank's customers, each as one curve for every set, with no gaps. Two customers are compared set by
/// set, and a set counts by the customer's weight in it, which is 0 where it has no days. Copies share the
/// curves.
class CustomerCurves : public CurveShape {
 public:
  /// `tiles` are [block][set][slot][lane]. The back end must outlive the curves.
  CustomerCurves(const CurveShape& shape, TileMemory tiles, std::vector<float> table_of_weights,
                 kernels::Backend& backend);

  /// Each customer's mean day in each set of layers. Its weight is the sum of its rows' weights. A slot or a
  /// set that it lacks is taken from `usual` [set][slot].
  static CustomerCurves mean_days(const Panel& panel, const Scaling& scaling,
                                  std::vector<std::vector<int>> sets, const Matrix<float>& usual);
  /// From a row of [set, slot] and one of [set] for each of this rank's customers.
  static CustomerCurves of_rows(const CurveShape& shape, const Matrix<float>& curves,
                                const Matrix<float>& weights, kernels::Backend& backend);

  /// [slot][lane]
  [[nodiscard]] const float* tile(int block, int set) const {
    return &held_->tiles.values()[place(block * kLanes, set) * slots];
  }
  [[nodiscard]] bool has_days(int own) const;
  /// The curves of these customers, on every rank, as [customer][set, slot].
  [[nodiscard]] Matrix<float> gather(std::span<const int> customers, Communicator& ranks) const;
  /// These customers on every rank, as if it were the only one.
  [[nodiscard]] CustomerCurves sample(std::span<const int> customers, Communicator& ranks) const;

  std::vector<float> weights;  ///< At place().

 private:
  friend class CustomerPasses;

  struct Held {
    kernels::Backend& backend;
    TileMemory tiles;
    std::vector<float> peaks;  ///< Each curve's largest magnitude, at place().
    std::unique_ptr<kernels::Readings> readings;
  };

  std::shared_ptr<const Held> held_;
};

/// Each customer's weighted distance from each of some centres.
struct CustomerCosts {
  int centres = 0;
  std::vector<float> values;  ///< [block][centre][lane]

  float operator()(int own, int centre) const {
    return values[(static_cast<std::size_t>(own / kLanes) * centres + centre) * kLanes + own % kLanes];
  }
};

/// Sums over the customers of each group, on all ranks.
struct GroupSums {
  Matrix<double> values;   ///< [group][set, slot]
  Matrix<double> weights;  ///< [group][set]
};

/// The back end's passes over customers, with the weights that they had when it was made. All ranks make one
/// together, and the curves must outlive it.
class CustomerPasses {
 public:
  CustomerPasses(const CustomerCurves& customers, Communicator& ranks);
  CustomerPasses(const CustomerPasses&) = delete;
  CustomerPasses& operator=(const CustomerPasses&) = delete;

  /// `centres` are [centre][set, slot]. Differences are absolute, or else squared.
  [[nodiscard]] CustomerCosts costs(const Matrix<float>& centres, bool absolute) const;
  /// Of weight * curve^power, for a power of 1 or 2. `labels` are of this rank's customers, and may hold -1.
  [[nodiscard]] GroupSums sums(std::span<const int> labels, int groups, int power = 1) const;

 private:
  CurveShape shape_;
  Communicator& ranks_;
  kernels::RowList list_;
  std::unique_ptr<kernels::Rows> rows_;
  /// For each power from 0.
  std::array<double, 3> scales_{};
};

}  // namespace slpforge
