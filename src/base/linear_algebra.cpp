#include "base/linear_algebra.hpp"

// Eigen's own threads could change the order of its sums.
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Cholesky>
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

Matrix<double> gram_of(const Matrix<double>& rows, std::span<const double> weights) {
  const auto size = static_cast<Eigen::Index>(rows.columns());
  // Eigen's columns are our rows.
  Eigen::MatrixXd scaled = Eigen::Map<const Eigen::MatrixXd>(rows.values().data(), size, std::ssize(weights));
  for (Eigen::Index row = 0; row < scaled.cols(); ++row) scaled.col(row) *= std::sqrt(weights[row]);
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(size, size);
  gram.selfadjointView<Eigen::Lower>().rankUpdate(scaled);
  Matrix<double> result(size, size);
  Eigen::Map<Eigen::MatrixXd>(result.values().data(), size, size) = gram.selfadjointView<Eigen::Lower>();
  return result;
}

Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result(a.rows(), b.columns(), 0.0);
  for (std::size_t row = 0; row < a.rows(); ++row) {
    for (std::size_t at = 0; at < a.columns(); ++at) add_scaled(result.row(row), b.row(at), a(row, at));
  }
  return result;
}

Matrix<double> transposed(const Matrix<double>& matrix) {
  Matrix<double> result(matrix.columns(), matrix.rows());
  for (std::size_t row = 0; row < matrix.rows(); ++row) {
    for (std::size_t column = 0; column < matrix.columns(); ++column)
      result(column, row) = matrix(row, column);
  }
  return result;
}

ChainedEquations::ChainedEquations(std::vector<Matrix<double>> systems, std::vector<double> ties)
    : inverses_(std::move(systems)), ties_(std::move(ties)) {
  const auto size = std::ssize(ties_);
  const Eigen::VectorXd tie = Eigen::Map<const Eigen::VectorXd>(ties_.data(), size);
  Eigen::MatrixXd before;
  for (std::size_t link = 0; link < inverses_.size(); ++link) {
    Eigen::Map<Eigen::MatrixXd> stored(inverses_[link].values().data(), size, size);
    Eigen::MatrixXd system = stored;
    if (link + 1 < inverses_.size()) system.diagonal() += tie;
    if (link > 0) {
      system.diagonal() += tie;
      system -= tie.asDiagonal() * before * tie.asDiagonal();
    }
    before = system.llt().solve(Eigen::MatrixXd::Identity(size, size));
    stored = before;
  }
}

Matrix<double> ChainedEquations::solve(Matrix<double> right) const {
  Matrix<double> solution(right.rows(), right.columns(), 0.0);
  const auto solve_link = [&](std::size_t link, std::size_t neighbour) {
    for (std::size_t at = 0; at < ties_.size() && neighbour < right.rows(); ++at)
      right(link, at) += ties_[at] * solution(neighbour, at);
    std::fill_n(solution.row(link).begin(), ties_.size(), 0.0);
    for (std::size_t at = 0; at < ties_.size(); ++at)
      add_scaled(solution.row(link), inverses_[link].row(at), right(link, at));
  };
  for (std::size_t link = 0; link < right.rows(); ++link)
    solve_link(link, link > 0 ? link - 1 : right.rows());
  for (std::size_t next = right.rows() - 1; next > 0; --next) solve_link(next - 1, next);
  return solution;
}

}  // namespace slpforge
