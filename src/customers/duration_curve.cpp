#include "customers/duration_curve.hpp"

#include <boost/sort/spreadsort/float_sort.hpp>

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "customers/bounded_fit.hpp"

namespace slpforge {
namespace {

/// The parameters as they are fitted. The steepness f spans decades, so its logarithm stands in for it.
enum { kA, kB, kC, kD, kLogF, kG, kParameters };
using Fit = BoundedFit<kParameters>;

/// The paper sets no upper bound on f. At this one the step is over within a few readings of a year.
constexpr double kSteepest = 1e5;
/// Beyond it the logistic function is 0 or 1 to within rounding.
constexpr double kSaturated = 36.0;

double logistic_step(double exponent) {
  return exponent > kSaturated ? 0.0 : exponent < -kSaturated ? 1.0 : 1.0 / (1.0 + std::exp(exponent));
}

DurationModel model_of(const Fit::Vector& x) {
  return {x[kA], x[kB], x[kC], x[kD], std::max(std::exp(x[kLogF]), 25.0), x[kG]};
}

/// Adds each bin's residual, with its derivatives.
void linearise(std::span<const DurationCurve::Bin> bins, const Fit::Vector& x, Fit::Sums& sums) {
  const DurationModel m = model_of(x);
  const double first = logistic_step(-m.f * m.g);
  const double offset = 1.0 - first;  // 1 / (1 + exp(f g))
  for (const DurationCurve::Bin& bin : bins) {
    const double power = bin.time > 0.0 ? std::exp(m.c * bin.log_time) : 0.0;
    const double step = logistic_step(m.f * (bin.time - m.g));
    const double slope = m.d * m.f * step * (1.0 - step);
    const double offset_slope = m.d * m.f * offset * first;
    sums.add(1.0 - m.a * bin.time - m.b * power + m.d * (step - offset) - bin.load,
             {-bin.time, -power, -m.b * power * bin.log_time, step - offset,
              offset_slope * m.g - slope * (bin.time - m.g), slope + offset_slope},
             bin.readings);
  }
}

}  // namespace

double DurationModel::at(double time) const {
  return 1.0 - a * time - (time > 0.0 ? b * std::exp(c * std::log(time)) : 0.0) +
         d * (logistic_step(f * (time - g)) - logistic_step(f * g));
}

double DurationModel::sharpest_bend() const {
  if (c >= 0.5 || b * c <= 0.0) return 0.0;
  return std::pow((c - 2.0) / (b * b * c * c * (2.0 * c - 1.0)), 1.0 / (2.0 * (c - 1.0)));
}

DurationCurve::DurationCurve(std::vector<float> readings)
    : sorted_(std::move(readings)), step_(1.0 / static_cast<double>(sorted_.size() - 1)) {
  // Within a bin the curve is nearly straight, so the sum of squares keeps its minimum: bins are narrow where
  // the power law or the readings fall fast.
  constexpr double kWidest = 0.01;
  constexpr double kWidestByTime = 0.15;
  constexpr double kDeepest = 0.01;
  boost::sort::spreadsort::float_sort(sorted_.begin(), sorted_.end());
  std::reverse(sorted_.begin(), sorted_.end());
  for (std::size_t first = 0, end = 0; first < sorted_.size(); first = end) {
    const auto most =
        static_cast<std::size_t>(std::min(kWidest / step_, kWidestByTime * static_cast<double>(first)));
    double sum = 0.0;
    while (end < sorted_.size() && end <= first + most &&
           sorted_[first] - sorted_[end] <= kDeepest * peak_kwh())
      sum += sorted_[end++];
    const auto count = static_cast<double>(end - first);
    const double time = step_ * static_cast<double>(first + end - 1) / 2.0;
    bins_.push_back({time, time > 0.0 ? std::log(time) : 0.0, sum / count / peak_kwh(), count});
  }
}

DurationFit DurationCurve::fit(int parameters, std::optional<DurationModel> start) const {
  Fit::Vector lowest = {0.0, 0.0, 0.0, 0.02, std::log(25.0), 0.025};
  Fit::Vector highest = {parameters == 6 ? 1.0 : 0.0, 1.0, 1.0, 1.0, std::log(kSteepest), 1.0};
  if (parameters == 4 && start) lowest[kC] = highest[kC] = start->c;
  const Fit problem(lowest, highest,
                    [&](const Fit::Vector& x, Fit::Sums& sums) { linearise(bins_, x, sums); });

  // The step can settle in several places, so each of them gets a few iterations, and the best goes on.
  std::vector<Fit::Vector> starts;
  if (start) starts.push_back({start->a, start->b, start->c, start->d, std::log(start->f), start->g});
  for (const double place : {0.03, 0.08, 0.17, 0.3, 0.45, 0.65, 0.9}) {
    const double drop = at(std::max(place - 0.08, place / 2.0)) - at(place + 0.08);
    starts.push_back(
        {0.0, 1.0 - at(0.95), 0.1 + (at(0.05) - at(0.95)) / 2.0, drop / 2.0, std::log(30.0), place});
  }
  std::optional<Fit::Result> best;
  for (const Fit::Vector& x : starts) {
    const Fit::Result trial = problem.minimise(x, 10);
    if (!best || trial.squares < best->squares) best = trial;
  }
  const Fit::Result result = problem.minimise(best.value().x, 300);

  const DurationModel model = model_of(result.x);
  const auto count = static_cast<double>(sorted_.size());
  const double mean = std::accumulate(sorted_.begin(), sorted_.end(), 0.0) / count / peak_kwh();
  double residual = 0.0;
  double total = 0.0;
  for (std::size_t index = 0; index < sorted_.size(); ++index) {
    const double load = sorted_[index] / peak_kwh();
    residual += std::pow(model.at(step_ * static_cast<double>(index)) - load, 2);
    total += std::pow(load - mean, 2);
  }
  const double deviance = count * std::log(std::max(residual / count, 1e-30));
  return {model, is_flat() ? 0.0 : 1.0 - residual / total, deviance + 2.0 * parameters,
          deviance + parameters * std::log(count), result.converged ? 1 : 0};
}

DurationFit DurationCurve::fit_five() const { return fit(5, std::nullopt); }

DurationFit DurationCurve::fit_six(const DurationModel& five) const { return fit(6, five); }

DurationFit DurationCurve::fit_four(const DurationModel& five, double c) const {
  DurationModel start = five;
  start.c = std::clamp(c, 0.0, 1.0);
  return fit(4, start);
}

}  // namespace slpforge
