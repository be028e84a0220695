#include "derive/cluster_curves.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/linear_algebra.hpp"
#include "base/random.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

/// The functions that a curve is a sum of. For polynomials they are Legendre's, stretched over the year:
/// unlike the powers of t they are nearly orthogonal, which both ways of fitting need.
std::vector<Dynamization> basis_of(SeasonModel season) {
  if (season == SeasonModel::kCosine) {
    const auto form = Dynamization::Form::kFourier;
    return {{form, {1, 0, 0}}, {form, {0, 1, 0}}, {form, {0, 0, 1}}};
  }
  const std::size_t size = season == SeasonModel::kPolynomial4 ? 5 : 7;
  constexpr double kHalfYear = 183.0;
  std::vector<Dynamization> basis(size, {Dynamization::Form::kPolynomial, std::vector<double>(size, 0.0)});
  basis[0].coefficients[0] = 1.0;
  for (std::size_t degree = 1; degree < size; ++degree) {
    // n P(n) = (2n - 1) x P(n-1) - (n - 1) P(n-2), with x = t / 183 - 1
    const auto n = static_cast<double>(degree);
    const std::vector<double>& last = basis[degree - 1].coefficients;
    for (std::size_t power = 0; power <= degree; ++power) {
      const double times_x = (power > 0 ? last[power - 1] / kHalfYear : 0.0) - last[power];
      basis[degree].coefficients[power] =
          ((2 * n - 1) * times_x - (degree > 1 ? (n - 1) * basis[degree - 2].coefficients[power] : 0.0)) / n;
    }
  }
  return basis;
}

/// The paper's way: the load is rescaled to run from 0 to 1, and then raised to a mean of 1.
std::vector<double> fit_to_rescaled_load(const Loads& loads, int group, const Matrix<double>& terms) {
  std::vector<double> levels(loads.days(), 0.0);
  std::vector<double> counts(loads.days(), 0.0);
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (int day = 0; day < loads.days(); ++day) {
    for (std::size_t slot = 0; slot < loads.read_kwh.columns(); ++slot) {
      if (loads.expected(day, group)[slot] <= 0.0) continue;
      const double load = loads.read(day, group)[slot] / loads.expected(day, group)[slot];
      low = std::min(low, load);
      high = std::max(high, load);
      levels[day] += load;
      counts[day] += 1.0;
    }
  }
  const double mean =
      std::accumulate(levels.begin(), levels.end(), 0.0) / std::accumulate(counts.begin(), counts.end(), 0.0);
  for (int day = 0; day < loads.days(); ++day)
    levels[day] = high > low ? 1.0 + (levels[day] / counts[day] - mean) / (high - low) : 1.0;
  return least_squares(terms, levels, counts);
}

std::vector<double> evolve_on_nrmse(const Loads& loads, int group, const Matrix<double>& shapes,
                                    const Matrix<double>& terms, std::uint64_t seed) {
  // The squared error is quadratic in the coefficients, so the readings need only be summed once.
  const std::size_t size = terms.columns();
  Matrix<double> quadratic(size, size, 0.0);
  std::vector<double> linear(size, 0.0);
  double squared_load = 0.0;
  for (int day = 0; day < loads.days(); ++day) {
    std::vector<double> forecast(shapes.columns());
    std::transform(loads.expected(day, group).begin(), loads.expected(day, group).end(),
                   shapes.row(loads.types[day]).begin(), forecast.begin(), std::multiplies<>());
    const double with_itself = dot(forecast, forecast);
    const double with_load = dot(forecast, loads.read(day, group));
    squared_load += dot(loads.read(day, group), loads.read(day, group));
    for (std::size_t a = 0; a < size; ++a) {
      linear[a] += with_load * terms(day, a);
      for (std::size_t b = 0; b < size; ++b) quadratic(a, b) += with_itself * terms(day, a) * terms(day, b);
    }
  }
  std::vector<double> start(size, 0.0);
  start[0] = 1.0;
  if (squared_load == 0.0) return start;
  const auto nrmse = [&](std::span<const double> coefficients) {
    double error = squared_load - 2.0 * dot(linear, coefficients);
    for (std::size_t a = 0; a < size; ++a) error += coefficients[a] * dot(quadratic.row(a), coefficients);
    return std::sqrt(std::max(error, 0.0) / squared_load);
  };
  return evolve(nrmse, start, seed);
}

}  // namespace

void level_seasons(Matrix<double>& shapes, const Calendar& calendar, const ReferenceYear& year) {
  std::map<std::string, double> peaks;
  for (int type = 0; type < calendar.size(); ++type) {
    double& peak = peaks[calendar.season_of(type)];
    peak = std::max(peak, *std::max_element(shapes.row(type).begin(), shapes.row(type).end()));
  }
  const double total = year.total(calendar, shapes, {});
  for (int type = 0; type < calendar.size(); ++type) {
    const double peak = peaks[calendar.season_of(type)];
    for (double& share : shapes.row(type)) share = peak > 0.0 ? share / peak : 0.0;
  }
  year.normalise(calendar, shapes, {});
  for (double& share : shapes.values()) share *= total;
}

Dynamization fit_cluster_curve(const Loads& loads, int group, const Matrix<double>& shapes,
                               const Recipe& recipe) {
  const std::vector<Dynamization> basis = basis_of(recipe.season);
  Matrix<double> terms(loads.days(), basis.size());
  for (int day = 0; day < loads.days(); ++day) {
    for (std::size_t term = 0; term < basis.size(); ++term)
      terms(day, term) = basis[term].at(loads.dates[day]);
  }
  const std::vector<double> amounts =
      recipe.curve_fit == CurveFit::kLeastSquares
          ? fit_to_rescaled_load(loads, group, terms)
          : evolve_on_nrmse(loads, group, shapes, terms, recipe.clustering.seed);
  Dynamization curve{basis[0].form, std::vector<double>(basis.size(), 0.0)};
  for (std::size_t term = 0; term < basis.size(); ++term) {
    for (std::size_t at = 0; at < basis.size(); ++at)
      curve.coefficients[at] += amounts[term] * basis[term].coefficients[at];
  }
  curve.make_proper();
  return curve;
}

std::vector<double> evolve(const std::function<double(std::span<const double>)>& cost,
                           const std::vector<double>& start, std::uint64_t seed) {
  constexpr int kPopulations = 3;
  constexpr int kGenerations = 300;
  constexpr int kParents = 7;
  constexpr int kOffspring = 28;
  struct Individual {
    std::vector<double> genes;
    double step = 0.0;
    double cost = 0.0;
  };
  const double learning_rate = 1.0 / std::sqrt(2.0 * static_cast<double>(start.size()));
  Individual best{start, 0.0, cost(start)};
  for (int population = 0; population < kPopulations; ++population) {
    Random random(seed, Purpose::kEvolution, {population});
    Individual parent{start, 0.1, 0.0};
    std::vector<Individual> offspring(kOffspring);
    for (int generation = 0; generation < kGenerations && parent.step > 1e-8; ++generation) {
      for (Individual& child : offspring) {
        child = parent;
        child.step *= std::exp(learning_rate * random.normal());
        for (double& gene : child.genes) gene += child.step * random.normal();
        child.cost = cost(child.genes);
      }
      std::stable_sort(offspring.begin(), offspring.end(),
                       [](const Individual& a, const Individual& b) { return a.cost < b.cost; });
      if (offspring[0].cost < best.cost) best = offspring[0];
      parent = {std::vector<double>(start.size(), 0.0), 0.0, 0.0};
      for (const Individual& child : std::span(offspring).first(kParents)) {
        parent.step += child.step / kParents;
        for (std::size_t gene = 0; gene < start.size(); ++gene)
          parent.genes[gene] += child.genes[gene] / kParents;
      }
    }
  }
  return best.genes;
}

}  // namespace slpforge
