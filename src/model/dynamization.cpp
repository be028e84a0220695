#include "model/dynamization.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "base/linear_algebra.hpp"

namespace slpforge {
namespace {

// A leap year, and the common year after it.
const Date kLeapYear = make_date(2000, 1, 1);
const Date kCommonYear = make_date(2001, 1, 1);

void write_fourier_terms(Date date, std::span<double> terms) {
  const double angle = 2.0 * std::numbers::pi * day_of_year(date) / days_in_year(year_of(date));
  terms[0] = 1.0;
  for (int harmonic = 1; 2 * harmonic < std::ssize(terms); ++harmonic) {
    terms[2 * harmonic - 1] = std::cos(harmonic * angle);
    terms[2 * harmonic] = std::sin(harmonic * angle);
  }
}

constexpr std::size_t kTabledTerms = 25;

/// Fits ask for the same few hundred days over and over.
std::span<const double> tabled_terms(Date date) {
  static const Matrix<double> table = [] {
    Matrix<double> terms(366 + 365, kTabledTerms);
    for (std::size_t day = 0; day < terms.rows(); ++day)
      write_fourier_terms(kLeapYear + Days(day), terms.row(day));
    return terms;
  }();
  return table.row((days_in_year(year_of(date)) == 366 ? 0 : 366) + day_of_year(date) - 1);
}

}  // namespace

std::vector<double> fourier_terms(Date date, int harmonics) {
  std::vector<double> terms(2 * harmonics + 1);
  if (terms.size() <= kTabledTerms) {
    std::copy_n(tabled_terms(date).begin(), terms.size(), terms.begin());
  } else {
    write_fourier_terms(date, terms);
  }
  return terms;
}

double Dynamization::at(Date date) const {
  if (form == Form::kNone) return 1.0;
  if (form == Form::kFourier && coefficients.size() <= kTabledTerms)
    return dot(coefficients, tabled_terms(date).first(coefficients.size()));
  if (form == Form::kFourier)
    return dot(coefficients, fourier_terms(date, static_cast<int>(coefficients.size() / 2)));
  const double t = day_of_year(date);
  double value = 0.0;
  for (auto c = coefficients.rbegin(); c != coefficients.rend(); ++c) value = value * t + *c;
  return value;
}

double Dynamization::lowest() const {
  double least = at(kLeapYear);
  for (Date date = kLeapYear; date < kCommonYear + Days(365); date += Days(1))
    least = std::min(least, at(date));
  return least;
}

void Dynamization::make_proper() {
  constexpr double kFloor = 0.05;
  double mean = coefficients[0];
  if (form == Form::kPolynomial) {
    mean = 0.0;
    for (int day = 0; day < 365; ++day) mean += at(kCommonYear + Days(day)) / 365.0;
  }
  if (mean <= 0.0 || coefficients.size() == 1) {
    *this = {};
    return;
  }
  for (double& coefficient : coefficients) coefficient /= mean;
  const double least = lowest();
  if (least >= kFloor) return;
  const double kept = (1.0 - kFloor) / (1.0 - least);
  for (double& coefficient : coefficients) coefficient *= kept;
  coefficients[0] += 1.0 - kept;
}

Dynamization Dynamization::bdew() { return {Form::kPolynomial, {1.24, 2.1e-3, -7.02e-5, 3.2e-7, -3.92e-10}}; }

Dynamization fit_fourier(std::span<const Date> dates, std::span<const double> levels,
                         std::span<const double> weights, int harmonics) {
  Matrix<double> terms;
  for (const Date date : dates) terms.append(fourier_terms(date, harmonics));
  if (terms.empty()) return {};
  Dynamization result{Dynamization::Form::kFourier, least_squares(terms, levels, weights)};
  result.make_proper();
  return result;
}

int supported_harmonics(std::span<const Date> dates, int wanted) {
  std::set<int> seen;
  for (const Date date : dates) seen.insert(day_of_year(date));
  if (seen.empty()) return 0;
  int previous = *seen.rbegin() - 365;
  int longest = 0;
  for (const int day : seen) {
    longest = std::max(longest, day - previous - 1);
    previous = day;
  }
  if (longest > 200) return 0;
  return longest > 45 ? std::min(wanted, 1) : wanted;
}

}  // namespace slpforge
