#include "profiles/selection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace slpforge {
namespace {

/// What each week adds to the sum of the total and the portfolio error.
std::vector<double> weekly_losses(const Score& score) {
  std::vector<double> losses;
  for (const Score::Week& week : score.weeks) {
    losses.push_back(week.errors[static_cast<std::size_t>(ErrorKind::kTotal)] +
                     week.errors[static_cast<std::size_t>(ErrorKind::kPortfolio)]);
  }
  return losses;
}

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

/// Whether `losses` exceed `best` by at most one standard error. Comparing week by week cancels the weather.
bool within_noise(std::vector<double> losses, const std::vector<double>& best) {
  if (losses.size() != best.size()) return false;
  std::transform(losses.begin(), losses.end(), best.begin(), losses.begin(), std::minus<>());
  const auto weeks = static_cast<double>(losses.size());
  const double excess = sum_of(losses);
  double variance = 0.0;
  for (const double loss : losses)
    variance += (loss - excess / weeks) * (loss - excess / weeks) / std::max(weeks - 1.0, 1.0);
  return excess <= std::sqrt(weeks * variance);
}

}  // namespace

std::size_t choose_cell(std::span<const CellResult> results) {
  std::vector<std::vector<double>> losses;
  for (const CellResult& result : results)
    losses.push_back(result.held_out ? weekly_losses(*result.held_out) : std::vector{0.0});
  const auto best = std::min_element(losses.begin(), losses.end(),
                                     [](const auto& a, const auto& b) { return sum_of(a) < sum_of(b); });
  // Simple is few curves to publish.
  const auto rank = [&](std::size_t index) {
    const CellResult& result = results[index];
    return std::pair(result.day_types * std::min(result.profiles, result.cell.profiles),
                     sum_of(losses[index]));
  };
  auto chosen = static_cast<std::size_t>(best - losses.begin());
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (rank(index) < rank(chosen) && within_noise(losses[index], *best)) chosen = index;
  }
  return chosen;
}

}  // namespace slpforge
