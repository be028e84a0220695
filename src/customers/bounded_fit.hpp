#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>

namespace slpforge {

/// Levenberg and Marquardt's least squares within bounds, for a few parameters. It allocates nothing, as it
/// runs millions of times.
template <std::size_t kSize>
class BoundedFit {
 public:
  using Vector = std::array<double, kSize>;

  /// The normal equations at a point. Only the lower half of `curvature` is kept.
  struct Sums {
    double squares = 0.0;
    Vector gradient{};
    std::array<Vector, kSize> curvature{};

    void add(double residual, const Vector& derivatives, double weight) {
      squares += weight * residual * residual;
#pragma GCC unroll 8
      for (std::size_t i = 0; i < kSize; ++i) {
        const double weighted = weight * derivatives[i];
        gradient[i] += weighted * residual;
#pragma GCC unroll 8
        for (std::size_t j = 0; j <= i; ++j) curvature[i][j] += weighted * derivatives[j];
      }
    }
  };

  struct Result {
    Vector x;
    double squares = 0.0;
    bool converged = false;
  };

  /// `linearise(x, sums)` adds every residual. Equal bounds fix a parameter.
  BoundedFit(const Vector& lowest, const Vector& highest, std::function<void(const Vector&, Sums&)> linearise)
      : lowest_(lowest), highest_(highest), linearise_(std::move(linearise)) {}

  [[nodiscard]] Result minimise(Vector x, int iterations) const {
    constexpr double kSettled = 1e-8;
    constexpr double kStuck = 1e10;
    x = within_bounds(x);
    Sums here;
    linearise_(x, here);
    double damping = 1e-2;
    for (int iteration = 0; iteration < iterations; ++iteration) {
      const Vector next = step_from(x, here, damping);
      Sums there;
      linearise_(next, there);
      if (there.squares < here.squares) {
        const bool settled = here.squares - there.squares < kSettled * here.squares;
        x = next;
        here = there;
        damping = std::max(damping / 5.0, 1e-9);
        if (settled) return {x, here.squares, true};
      } else if ((damping *= 8.0) > kStuck) {
        return {x, here.squares, true};
      }
    }
    return {x, here.squares, false};
  }

 private:
  [[nodiscard]] Vector within_bounds(Vector x) const {
    for (std::size_t i = 0; i < kSize; ++i) x[i] = std::clamp(x[i], lowest_[i], highest_[i]);
    return x;
  }

  /// A parameter that is pressed against a bound stays out of the step, as does one that changes nothing.
  [[nodiscard]] Vector step_from(Vector x, const Sums& sums, double damping) const {
    std::array<bool, kSize> free{};
    for (std::size_t i = 0; i < kSize; ++i)
      free[i] =
          sums.curvature[i][i] > 1e-30 && (sums.gradient[i] > 0.0 ? x[i] > lowest_[i] : x[i] < highest_[i]);
    std::array<Vector, kSize> factor{};  // Cholesky's.
    Vector step{};
    for (std::size_t i = 0; i < kSize; ++i) {
      if (!free[i]) continue;
      step[i] = -sums.gradient[i];
      for (std::size_t j = 0; j <= i; ++j) {
        if (!free[j]) continue;
        double value = sums.curvature[i][j] * (i == j ? 1.0 + damping : 1.0);
        for (std::size_t k = 0; k < j; ++k) value -= factor[i][k] * factor[j][k];
        factor[i][j] = i == j ? std::sqrt(value) : value / factor[j][j];
        step[i] = i == j ? step[i] / factor[i][i] : step[i] - factor[i][j] * step[j];
      }
    }
    for (std::size_t i = kSize; i-- > 0;) {
      if (!free[i]) continue;
      for (std::size_t j = i + 1; j < kSize; ++j) step[i] -= factor[j][i] * step[j];
      x[i] += step[i] /= factor[i][i];
    }
    return within_bounds(x);
  }

  Vector lowest_;
  Vector highest_;
  std::function<void(const Vector&, Sums&)> linearise_;
};

}  // namespace slpforge
