#include "derive/load_regression.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/parallel.hpp"

namespace slpforge {
namespace {

/// In days of average weight: a term of size 1 that is seen on one day reaches two thirds of its effect.
constexpr double kRidge = 0.5;
constexpr int kFolds = 5;
/// A freer fit must lower the held-out error by this share.
constexpr double kWorthFreedom = 0.02;
constexpr double kWorthWeather = 0.04;
/// The held-out error of a day's mean load for which the harmonics have their usual sizes.
constexpr double kUsualError = 0.04;

/// A term of size 0 is left out, by a penalty that no data outweigh.
double over_squared_size(double penalty, const TermPrior& prior) {
  return penalty / std::max(prior.size * prior.size, 1e-16);
}

ChainedEquations normal_equations(const DayTerms& terms, const Matrix<double>& weights,
                                  const std::vector<TermPrior>& priors) {
  const Matrix<double> by_slot = transposed(weights);
  std::vector<Matrix<double>> blocks(terms.slots());
  for_each_in_parallel(blocks.size(), [&](std::size_t slot) {
    blocks[slot] = gram_of(terms.in_slot(slot), by_slot.row(slot));
    for (std::size_t term = 0; term < priors.size(); ++term)
      blocks[slot](term, term) += over_squared_size(kRidge, priors[term]);
  });
  // The same stiffness in time, whatever the length of a slot.
  const double fineness = std::pow(static_cast<double>(terms.slots()) / 48.0, 2);
  std::vector<double> ties(priors.size());
  for (std::size_t term = 0; term < ties.size(); ++term)
    ties[term] = over_squared_size(fineness * priors[term].stiffness, priors[term]);
  return {std::move(blocks), std::move(ties)};
}

/// The regression of whole days, in folds.
class DailyFolds {
 public:
  DailyFolds(const DayTerms& terms, std::span<const Date> dates, const Matrix<double>& curves,
             const Matrix<double>& weights)
      : terms_(terms),
        means_(terms.days(), terms.size(), 0.0),
        levels_(terms.days(), 0.0),
        weights_(terms.days(), 0.0) {
    const auto slots = static_cast<double>(terms.slots());
    for (std::size_t slot = 0; slot < terms.slots(); ++slot)
      add_scaled(means_.values(), terms.in_slot(slot).values(), 1.0 / slots);
    // A short training is cut into shorter blocks, so that each fold has one.
    const int block = std::clamp((days_between(dates.front(), dates.back()) + 1) / kFolds, 1, 28);
    for (std::size_t day = 0; day < terms.days(); ++day) {
      const std::span<const double> own = weights.row(day);
      const double sum = std::accumulate(own.begin(), own.end(), 0.0);
      const bool is_whole = static_cast<double>(std::count(own.begin(), own.end(), 0.0)) < 0.1 * slots;
      weights_[day] = is_whole ? sum / slots : 0.0;
      levels_[day] = is_whole ? dot(own, curves.row(day)) / sum : 0.0;
      folds_.push_back(days_between(dates.front(), dates[day]) / block % kFolds);
    }
    for (int fold = 0; fold < kFolds; ++fold) {
      std::vector<double> kept = weights_;
      Matrix<double>& moments = moments_.emplace_back(1, terms.size(), 0.0);
      for (std::size_t day = 0; day < kept.size(); ++day) {
        if (folds_[day] == fold) kept[day] = 0.0;
        add_scaled(moments.row(0), means_.row(day), kept[day] * levels_[day]);
      }
      grams_.push_back(gram_of(means_, kept));
    }
  }

  [[nodiscard]] double held_out_error(Freedom freedom) const {
    const std::vector<TermPrior> priors = terms_.priors(freedom);
    double error = 0.0;
    for (int fold = 0; fold < kFolds; ++fold) {
      Matrix<double> gram = grams_[fold];
      for (std::size_t term = 0; term < priors.size(); ++term)
        gram(term, term) += over_squared_size(kRidge, priors[term]);
      const Matrix<double> coefficients =
          ChainedEquations({gram}, std::vector(priors.size(), 0.0)).solve(moments_[fold]);
      for (std::size_t day = 0; day < folds_.size(); ++day) {
        if (folds_[day] == fold)
          error += weights_[day] * std::abs(levels_[day] - dot(means_.row(day), coefficients.row(0)));
      }
    }
    return error / std::max(std::abs(dot(weights_, levels_)), 1e-9);
  }

 private:
  const DayTerms& terms_;
  Matrix<double> means_;
  std::vector<double> levels_;
  std::vector<double> weights_;
  std::vector<int> folds_;
  std::vector<Matrix<double>> grams_;
  std::vector<Matrix<double>> moments_;
};

}  // namespace

LoadRegression::LoadRegression(const DayTerms& terms, Matrix<double> weights, Freedom freedom)
    : terms_(terms),
      weights_(std::move(weights)),
      priors_(terms.priors(freedom)),
      equations_(normal_equations(terms, weights_, priors_)) {}

Matrix<double> LoadRegression::fit(const Matrix<double>& curves) const {
  Matrix<double> moments(terms_.size(), terms_.slots(), 0.0);
  std::vector<double> weighted(terms_.slots());
  for (std::size_t day = 0; day < terms_.days(); ++day) {
    for (std::size_t slot = 0; slot < weighted.size(); ++slot)
      weighted[slot] = weights_(day, slot) * curves(day, slot);
    terms_.add_moments(day, weighted, moments);
  }
  Matrix<double> coefficients = transposed(equations_.solve(transposed(moments)));
  for (std::size_t term = 0; term < priors_.size(); ++term) {
    if (priors_[term].size == 0.0) std::fill_n(coefficients.row(term).begin(), terms_.slots(), 0.0);
  }
  return coefficients;
}

Matrix<double> without_outliers(const DayTerms& terms, Matrix<double> weights, Freedom freedom,
                                const Matrix<double>& curves) {
  constexpr double kTimesTheMedian = 3.0;
  const Matrix<double> fitted = terms.predict(LoadRegression(terms, weights, freedom).fit(curves));
  std::vector<double> squares(terms.days(), 0.0);
  for (std::size_t day = 0; day < terms.days(); ++day) {
    for (std::size_t slot = 0; slot < terms.slots(); ++slot)
      squares[day] += weights(day, slot) * std::pow(curves(day, slot) - fitted(day, slot), 2);
  }
  std::vector<double> sorted = squares;
  std::nth_element(sorted.begin(), sorted.begin() + std::ssize(sorted) / 2, sorted.end());
  const double limit = kTimesTheMedian * kTimesTheMedian * sorted[sorted.size() / 2];
  for (std::size_t day = 0; day < terms.days() && limit > 0.0; ++day) {
    for (double& weight : weights.row(day)) weight *= limit / std::max(squares[day], limit);
  }
  return weights;
}

Freedom choose_freedom(const DayTerms& terms, std::span<const Date> dates, const Matrix<double>& curves,
                       const Matrix<double>& weights, bool has_weather) {
  const DailyFolds folds(terms, dates, curves, weights);
  Freedom best{1.0, 0.0};
  double least = folds.held_out_error(best);
  for (const double weather : {0.25, 0.5, 1.0, 2.0, 4.0}) {
    const double error = has_weather ? folds.held_out_error({1.0, weather}) : least;
    if (error >= (1.0 - (best.weather == 0.0 ? kWorthWeather : kWorthFreedom)) * least) continue;
    least = error;
    best.weather = weather;
  }
  // A spell of weather can fill a block and reach into the next, so no held-out block would show that it is
  // no season. The more of the load is unexplained, the more of the higher harmonics is taken for such
  // spells.
  best.season = std::clamp(kUsualError / std::max(least, 1e-9), 0.15, 4.0);
  return best;
}

}  // namespace slpforge
