#include "store/missingness.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <map>

#include "base/linear_algebra.hpp"
#include "base/random.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// Rows by the slots that they lack.
using Patterns = std::map<std::vector<std::size_t>, std::vector<std::size_t>>;

struct Normal {
  std::vector<double> mean;
  Matrix<double> precision;
};

/// First and second moments.
struct Moments {
  explicit Moments(std::size_t size) : sums(size, 0.0), products(size, size, 0.0) {}

  void add(std::span<const double> row) {
    for (std::size_t a = 0; a < row.size(); ++a) {
      sums[a] += row[a];
      for (std::size_t b = 0; b < row.size(); ++b) products(a, b) += row[a] * row[b];
    }
  }

  [[nodiscard]] Normal estimate(double count) const {
    Normal normal{sums, {}};
    for (double& value : normal.mean) value /= count;
    Matrix<double> covariance = products;
    double scale = 0.0;
    for (std::size_t a = 0; a < sums.size(); ++a) scale = std::max(scale, products(a, a) / count);
    for (std::size_t a = 0; a < sums.size(); ++a) {
      for (std::size_t b = 0; b < sums.size(); ++b)
        covariance(a, b) = products(a, b) / count - normal.mean[a] * normal.mean[b];
      covariance(a, a) += 1e-10 * scale + 1e-100;  // Keeps a constant slot invertible.
    }
    normal.precision = symmetric_inverse(covariance);
    return normal;
  }

  std::vector<double> sums;
  Matrix<double> products;
};

/// The covariance of the missing slots, given the others.
Matrix<double> conditional_covariance(const Normal& normal, const std::vector<std::size_t>& missing) {
  if (missing.empty()) return {};
  Matrix<double> block(missing.size(), missing.size());
  for (std::size_t a = 0; a < missing.size(); ++a) {
    for (std::size_t b = 0; b < missing.size(); ++b) block(a, b) = normal.precision(missing[a], missing[b]);
  }
  return symmetric_inverse(block);
}

/// A row minus the mean, with its gaps at their expected values.
std::vector<double> completed_deviation(std::span<const float> row, const Normal& normal,
                                        const std::vector<std::size_t>& missing,
                                        const Matrix<double>& covariance) {
  std::vector<double> deviation(row.size());
  for (std::size_t slot = 0; slot < row.size(); ++slot)
    deviation[slot] = std::isnan(row[slot]) ? 0.0 : row[slot] - normal.mean[slot];
  std::vector<double> pull(missing.size());
  for (std::size_t gap = 0; gap < missing.size(); ++gap)
    pull[gap] = dot(normal.precision.row(missing[gap]), deviation);
  for (std::size_t gap = 0; gap < missing.size(); ++gap)
    deviation[missing[gap]] = -dot(covariance.row(gap), pull);
  return deviation;
}

/// Maximum likelihood, by expectation and maximisation.
Normal fit_normal(const Matrix<float>& rows, const Patterns& patterns,
                  const std::function<void()>& meanwhile) {
  const std::size_t size = rows.columns();
  Moments complete(size);
  if (patterns.contains({})) {
    for (const std::size_t row : patterns.at({}))
      complete.add(std::vector<double>(rows.row(row).begin(), rows.row(row).end()));
  }
  Normal normal{std::vector<double>(size, 1.0), Matrix<double>(size, size, 0.0)};
  for (std::size_t slot = 0; slot < size; ++slot) normal.precision(slot, slot) = 1.0;
  for (int iteration = 0; iteration < 100; ++iteration) {
    if (meanwhile) meanwhile();
    Moments moments = complete;
    for (const auto& [missing, members] : patterns) {
      if (missing.empty()) continue;
      const Matrix<double> covariance = conditional_covariance(normal, missing);
      for (const std::size_t row : members) {
        std::vector<double> filled = completed_deviation(rows.row(row), normal, missing, covariance);
        for (std::size_t slot = 0; slot < size; ++slot) filled[slot] += normal.mean[slot];
        moments.add(filled);
      }
      for (std::size_t a = 0; a < missing.size(); ++a) {
        for (std::size_t b = 0; b < missing.size(); ++b) {
          moments.products(missing[a], missing[b]) += static_cast<double>(members.size()) * covariance(a, b);
        }
      }
    }
    const Normal next = moments.estimate(static_cast<double>(rows.rows()));
    double change = 0.0;
    for (std::size_t slot = 0; slot < size; ++slot) {
      change = std::max(change, std::abs(next.precision(slot, slot) / normal.precision(slot, slot) - 1.0));
    }
    normal = next;
    if (change < 1e-6) break;
  }
  return normal;
}

}  // namespace

std::optional<LittleTest> little_test(const Matrix<float>& rows, const std::function<void()>& meanwhile) {
  Patterns patterns;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    std::vector<std::size_t> missing;
    for (std::size_t slot = 0; slot < rows.columns(); ++slot) {
      if (std::isnan(rows(row, slot))) missing.push_back(slot);
    }
    patterns[missing].push_back(row);
  }
  if (patterns.size() < 2 || rows.rows() <= 2 * rows.columns()) return std::nullopt;

  const Normal normal = fit_normal(rows, patterns, meanwhile);
  LittleTest test{0.0, -static_cast<std::int64_t>(rows.columns()), 1.0,
                  static_cast<std::int64_t>(rows.rows()), std::ssize(patterns)};
  for (const auto& [missing, members] : patterns) {
    // With the gaps at their expected values, the full precision matrix gives the distance in the other
    // slots.
    const Matrix<double> covariance = conditional_covariance(normal, missing);
    std::vector<double> sum(rows.columns(), 0.0);
    for (const std::size_t row : members) {
      const std::vector<double> deviation = completed_deviation(rows.row(row), normal, missing, covariance);
      std::transform(sum.begin(), sum.end(), deviation.begin(), sum.begin(), std::plus<>());
    }
    for (std::size_t slot = 0; slot < sum.size(); ++slot) {
      test.chi_squared +=
          sum[slot] * dot(normal.precision.row(slot), sum) / static_cast<double>(members.size());
    }
    test.degrees_of_freedom += static_cast<std::int64_t>(rows.columns() - missing.size());
  }
  if (test.degrees_of_freedom < 1 || !std::isfinite(test.chi_squared)) return std::nullopt;
  test.p_value = boost::math::gamma_q(static_cast<double>(test.degrees_of_freedom) / 2.0,
                                      std::max(test.chi_squared, 1e-9) / 2.0);
  return test;
}

MissingnessSample::MissingnessSample(const Layout& layout) : layout_(layout) {
  const TimeZone zone(layout.clock.timezone);
  for (int day = 0; day < layout.days; ++day) {
    if (std::ssize(zone.intervals(layout.date_of(day), layout.clock.slots)) >= layout.clock.slots)
      ordinary_days_.push_back(day);
  }
}

void MissingnessSample::add_block(int block, std::span<const float> tiles) {
  const auto slots = static_cast<std::size_t>(layout_.clock.slots);
  Matrix<int> present(layout_.days, kLanes, 0);
  std::array<double, kLanes> sums{};
  std::array<double, kLanes> counts{};
  for (const int day : ordinary_days_) {
    for (std::size_t at = 0; at < slots * kLanes; ++at) {
      const float kwh = tiles[day * slots * kLanes + at];
      present(day, at % kLanes) += std::isnan(kwh) ? 0 : 1;
      sums[at % kLanes] += std::isnan(kwh) ? 0.0F : kwh;
    }
    for (std::size_t lane = 0; lane < kLanes; ++lane) counts[lane] += present(day, lane);
  }
  Random random(0, Purpose::kSample, {block});
  std::vector<float> row(slots);
  for (const int day : ordinary_days_) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      if (present(day, lane) == 0 || sums[lane] <= 0.0) continue;
      Reservoir& reservoir = present(day, lane) == layout_.clock.slots ? complete_ : incomplete_;
      const std::size_t place = random.below(++reservoir.seen);
      if (place >= reservoir.capacity) continue;
      for (std::size_t slot = 0; slot < slots; ++slot) {
        row[slot] =
            static_cast<float>(tiles[(day * slots + slot) * kLanes + lane] * counts[lane] / sums[lane]);
      }
      if (reservoir.rows.rows() < reservoir.capacity) {
        reservoir.rows.append(row);
      } else {
        std::copy(row.begin(), row.end(), reservoir.rows.row(place).begin());
      }
    }
  }
}

Matrix<float> MissingnessSample::rows() const {
  Matrix<float> all = complete_.rows;
  for (std::size_t row = 0; row < incomplete_.rows.rows(); ++row) all.append(incomplete_.rows.row(row));
  return all;
}

}  // namespace slpforge
