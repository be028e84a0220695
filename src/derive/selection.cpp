#include "derive/selection.hpp"

#include <algorithm>
#include <cmath>

namespace slpforge {
namespace {

double loss_of(const CellResult& result) {
  return result.held_out
             ? result.held_out->error(ErrorKind::kTotal) + result.held_out->error(ErrorKind::kPortfolio)
             : 0.0;
}

/// Whether an error exceeds the best cell's by at most one standard error. Comparing week by week cancels the
/// weather.
bool within_noise(const CellResult& result, const CellResult& best, ErrorKind kind) {
  if (!result.held_out || !best.held_out) return true;
  const std::vector<Score::Week>& ours = result.held_out->weeks;
  const std::vector<Score::Week>& theirs = best.held_out->weeks;
  if (ours.size() != theirs.size()) return false;
  const auto weeks = static_cast<double>(ours.size());
  const double excess = result.held_out->error(kind) - best.held_out->error(kind);
  double variance = 0.0;
  for (std::size_t week = 0; week < ours.size(); ++week) {
    const auto at = static_cast<std::size_t>(kind);
    variance += std::pow(ours[week].errors[at] - theirs[week].errors[at] - excess / weeks, 2) /
                std::max(weeks - 1.0, 1.0);
  }
  // A thousandth of the error is no reason for a larger model, however steady it is.
  return excess <= std::max(std::sqrt(weeks * variance), 1e-3 * best.held_out->error(kind));
}

}  // namespace

std::size_t choose_cell(std::span<const CellResult> results) {
  const auto best = std::min_element(results.begin(), results.end(),
                                     [](const auto& a, const auto& b) { return loss_of(a) < loss_of(b); });
  // Simple is few curves to publish.
  const auto rank = [](const CellResult& result) {
    return std::pair(result.day_types * std::min(result.profiles, result.cell.profiles), loss_of(result));
  };
  auto chosen = best;
  for (auto result = results.begin(); result != results.end(); ++result) {
    // Each error is judged on its own, as the noise in the portfolio error would hide a real loss in the
    // total.
    if (rank(*result) < rank(*chosen) && within_noise(*result, *best, ErrorKind::kTotal) &&
        within_noise(*result, *best, ErrorKind::kPortfolio)) {
      chosen = result;
    }
  }
  return static_cast<std::size_t>(chosen - results.begin());
}

}  // namespace slpforge
