#include "base/linear_algebra.hpp"

// Eigen's own threads could change the order of its sums.
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Eigenvalues>

namespace slpforge {
namespace {

/// The pseudo-inverse of `matrix`, applied to a vector.
std::vector<double> solve_symmetric(const Matrix<double>& matrix, std::span<const double> right) {
  const Eigensystem system = symmetric_eigensystem(matrix);
  std::vector<double> solution(right.size(), 0.0);
  for (std::size_t axis = 0; axis < right.size(); ++axis) {
    if (system.values[axis] <= 1e-12 * system.values.back()) continue;
    const double along = dot(system.vectors.row(axis), right) / system.values[axis];
    for (std::size_t at = 0; at < right.size(); ++at) solution[at] += along * system.vectors(axis, at);
  }
  return solution;
}

}  // namespace

Eigensystem symmetric_eigensystem(const Matrix<double>& matrix) {
  const auto size = static_cast<Eigen::Index>(matrix.rows());
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::Map<const Eigen::MatrixXd>(matrix.values().data(), size, size));
  Eigensystem system{{solver.eigenvalues().begin(), solver.eigenvalues().end()}, Matrix<double>(size, size)};
  // Eigen's columns are our rows.
  std::copy_n(solver.eigenvectors().data(), size * size, system.vectors.values().begin());
  return system;
}

Matrix<double> symmetric_inverse(const Matrix<double>& matrix) {
  const Eigensystem system = symmetric_eigensystem(matrix);
  Matrix<double> inverse(matrix.rows(), matrix.rows(), 0.0);
  for (std::size_t axis = 0; axis < matrix.rows(); ++axis) {
    for (std::size_t row = 0; row < matrix.rows(); ++row) {
      const double factor = system.vectors(axis, row) / system.values[axis];
      for (std::size_t column = 0; column < matrix.rows(); ++column)
        inverse(row, column) += factor * system.vectors(axis, column);
    }
  }
  return inverse;
}

std::vector<double> least_squares(const Matrix<double>& features, std::span<const double> targets,
                                  std::span<const double> weights, std::span<const double> penalties) {
  const std::size_t size = features.columns();
  Matrix<double> gram(size, size, 0.0);
  std::vector<double> right(size, 0.0);
  for (std::size_t point = 0; point < features.rows(); ++point) {
    for (std::size_t row = 0; row < size && weights[point] > 0.0; ++row) {
      const double weighted = weights[point] * features(point, row);
      right[row] += weighted * targets[point];
      for (std::size_t column = 0; column < size; ++column)
        gram(row, column) += weighted * features(point, column);
    }
  }
  for (std::size_t at = 0; at < penalties.size(); ++at) gram(at, at) += penalties[at];
  return solve_symmetric(gram, right);
}

}  // namespace slpforge
