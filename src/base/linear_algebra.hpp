// The few things that are asked of Eigen, which no other file includes.
#pragma once

#include <span>
#include <vector>

#include "base/matrix.hpp"

namespace slpforge {

struct Eigensystem {
  std::vector<double> values;  ///< Ascending.
  Matrix<double> vectors;      ///< A row each.
};

Eigensystem symmetric_eigensystem(const Matrix<double>& matrix);

/// The inverse of a symmetric positive definite matrix.
Matrix<double> symmetric_inverse(const Matrix<double>& matrix);

/// The b that minimises sum weight (target - features b)^2 + sum penalty b^2. A point of weight 0 is left
/// out, whatever its target. `penalties` may be empty. Of several minima it takes the shortest.
std::vector<double> least_squares(const Matrix<double>& features, std::span<const double> targets,
                                  std::span<const double> weights, std::span<const double> penalties = {});

/// The sum over the rows of weight times the row's outer product with itself.
Matrix<double> gram_of(const Matrix<double>& rows, std::span<const double> weights);
Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b);
Matrix<double> transposed(const Matrix<double>& matrix);

/// A chain of symmetric positive definite systems, with a penalty on how far each unknown lies from the same
/// one in the next system. That makes one block tridiagonal system, which is factored once.
class ChainedEquations {
 public:
  /// `ties` has the penalty for each unknown.
  ChainedEquations(std::vector<Matrix<double>> systems, std::vector<double> ties);
  /// Both are [system][unknown].
  [[nodiscard]] Matrix<double> solve(Matrix<double> right) const;

 private:
  std::vector<Matrix<double>> inverses_;
  std::vector<double> ties_;
};

inline void add_scaled(std::span<double> sum, std::span<const double> values, double factor) {
  for (std::size_t at = 0; at < sum.size(); ++at) sum[at] += factor * values[at];
}

/// Adds each row of `a` times the same row of `b`, value by value.
inline void add_products(std::span<double> sum, const Matrix<double>& a, const Matrix<float>& b) {
  for (std::size_t row = 0; row < a.rows(); ++row) {
    const std::span<const double> left = a.row(row);
    const std::span<const float> right = b.row(row);
    for (std::size_t at = 0; at < sum.size(); ++at) sum[at] += left[at] * right[at];
  }
}

inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0.0;
  for (std::size_t at = 0; at < a.size(); ++at) sum += a[at] * b[at];
  return sum;
}

}  // namespace slpforge
