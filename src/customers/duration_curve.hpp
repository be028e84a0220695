// Load-duration curves and their models (Claeys et al., 2.2 and 2.3).
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace slpforge {

/// P(t) = 1 - a t - b t^c + d / (1 + exp(f (t - g))) - d / (1 + exp(f g)), with time and load from 0 to 1.
struct DurationModel {
  double a = 0.0;
  double b = 0.0;
  double c = 0.0;
  double d = 0.0;
  double f = 0.0;
  double g = 0.0;

  [[nodiscard]] double at(double time) const;
  /// Where 1 - b t^c bends most (equation 6). From c = 1/2 on, that is at 0.
  [[nodiscard]] double sharpest_bend() const;
};

/// Ranks gather it, so it has no padding.
struct DurationFit {
  DurationModel model;
  /// 0 for a flat load, which leaves nothing to explain.
  double r_squared = 0.0;
  /// n ln(RSS / n) + 2 k, and + k ln n.
  double aic = 0.0;
  double bic = 0.0;
  std::int64_t converged = 0;
};

/// Readings from the largest down, over the largest. Reading j of n stands at the time j / (n - 1).
class DurationCurve {
 public:
  /// There must be two readings, none negative and one positive.
  explicit DurationCurve(std::vector<float> readings);

  [[nodiscard]] double peak_kwh() const { return sorted_[0]; }
  [[nodiscard]] bool is_flat() const { return sorted_.front() == sorted_.back(); }
  [[nodiscard]] double at(double time) const { return sorted_[std::lround(time / step_)] / peak_kwh(); }

  /// By least squares within the paper's bounds. Equation 2, which has no `a`.
  [[nodiscard]] DurationFit fit_five() const;
  /// Equation 1, and equation 3 with this `c`. Each also starts from the five-parameter model.
  [[nodiscard]] DurationFit fit_six(const DurationModel& five) const;
  [[nodiscard]] DurationFit fit_four(const DurationModel& five, double c) const;

  /// A run of neighbouring readings, which the fit takes as one weighted point.
  struct Bin {
    double time;
    double log_time;
    double load;
    double readings;
  };

 private:
  [[nodiscard]] DurationFit fit(int parameters, std::optional<DurationModel> start) const;

  std::vector<float> sorted_;
  double step_;
  std::vector<Bin> bins_;
};

}  // namespace slpforge
