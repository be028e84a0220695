// Measures of distributions.
#pragma once

#include <optional>
#include <span>
#include <vector>

namespace slpforge {

/// Shannon's, with the natural logarithm, of amounts that need not sum to 1. 0 if there are none.
double entropy_of(std::span<const double> amounts);

/// The Wasserstein-1 distance between two such distributions over places 0, 1, 2, ...
double wasserstein_distance(std::span<const double> a, std::span<const double> b);

struct BetaFit {
  double a = 1.0;
  double b = 1.0;
};

/// By maximum likelihood on [0, 1], with values kept a millionth from its ends. Empty if they do not vary.
std::optional<BetaFit> fit_beta(std::span<const double> values);

struct LineFit {
  double slope = 0.0;
  double intercept = 0.0;
  double r_squared = 0.0;
};

/// By ordinary least squares. Level if x does not vary.
LineFit fit_line(std::span<const double> x, std::span<const double> y);

/// Interpolated linearly, as NumPy's. There must be a value.
double quantile_of(std::vector<double> values, double share);

}  // namespace slpforge
