#include "customers/information.hpp"

#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace slpforge {
namespace {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) /
         std::max(static_cast<double>(values.size()), 1.0);
}

}  // namespace

double entropy_of(std::span<const double> amounts) {
  const double total = std::accumulate(amounts.begin(), amounts.end(), 0.0);
  double entropy = 0.0;
  for (const double amount : amounts)
    entropy += amount > 0.0 ? amount / total * std::log(total / amount) : 0.0;
  return entropy;
}

double wasserstein_distance(std::span<const double> a, std::span<const double> b) {
  const double total_a = std::accumulate(a.begin(), a.end(), 0.0);
  const double total_b = std::accumulate(b.begin(), b.end(), 0.0);
  double carried = 0.0;
  double work = 0.0;
  for (std::size_t place = 0; place + 1 < a.size(); ++place) {
    carried += a[place] / total_a - b[place] / total_b;
    work += std::abs(carried);
  }
  return work;
}

std::optional<BetaFit> fit_beta(std::span<const double> values) {
  using boost::math::digamma;
  using boost::math::trigamma;
  constexpr double kMargin = 1e-6;
  std::vector<double> inside(values.begin(), values.end());
  for (double& value : inside) value = std::clamp(value, kMargin, 1.0 - kMargin);
  const double mean = mean_of(inside);
  double variance = 0.0;
  double mean_log = 0.0;
  double mean_log_rest = 0.0;
  for (const double value : inside) {
    variance += std::pow(value - mean, 2) / static_cast<double>(inside.size());
    mean_log += std::log(value) / static_cast<double>(inside.size());
    mean_log_rest += std::log1p(-value) / static_cast<double>(inside.size());
  }
  if (variance < 1e-14) return std::nullopt;
  // Newton's method, from the method of moments.
  const double size = mean * (1.0 - mean) / variance - 1.0;
  BetaFit fit{mean * size, (1.0 - mean) * size};
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double miss_a = digamma(fit.a) - digamma(fit.a + fit.b) - mean_log;
    const double miss_b = digamma(fit.b) - digamma(fit.a + fit.b) - mean_log_rest;
    const double both = trigamma(fit.a + fit.b);
    const double aa = trigamma(fit.a) - both;
    const double bb = trigamma(fit.b) - both;
    const double determinant = aa * bb - both * both;
    if (determinant <= 0.0) break;
    fit = {std::max(fit.a - (bb * miss_a + both * miss_b) / determinant, fit.a / 2.0),
           std::max(fit.b - (aa * miss_b + both * miss_a) / determinant, fit.b / 2.0)};
  }
  return fit;
}

LineFit fit_line(std::span<const double> x, std::span<const double> y) {
  const double mean_x = mean_of(x);
  const double mean_y = mean_of(y);
  double xx = 0.0;
  double xy = 0.0;
  double yy = 0.0;
  for (std::size_t at = 0; at < x.size(); ++at) {
    xx += (x[at] - mean_x) * (x[at] - mean_x);
    xy += (x[at] - mean_x) * (y[at] - mean_y);
    yy += (y[at] - mean_y) * (y[at] - mean_y);
  }
  if (xx <= 1e-20 * mean_x * mean_x * static_cast<double>(x.size()) || yy == 0.0) return {0.0, mean_y, 0.0};
  return {xy / xx, mean_y - xy / xx * mean_x, xy * xy / (xx * yy)};
}

double quantile_of(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - static_cast<double>(below));
}

}  // namespace slpforge
