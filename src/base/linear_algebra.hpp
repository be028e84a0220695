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

inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0.0;
  for (std::size_t at = 0; at < a.size(); ++at) sum += a[at] * b[at];
  return sum;
}

}  // namespace slpforge
