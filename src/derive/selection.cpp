#include "derive/selection.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace slpforge {
namespace {

/// This share of an error is no reason for a larger model, however steady it is.
constexpr double kNoDifference = 1e-3;
/// The total error moves by this much with the chance of the clustering.
constexpr double kSmallForTheTotal = 0.02;
/// Every further profile lowers the customers' error a little.
constexpr double kSmallForCustomers = 0.01;

double loss_of(const CellResult& result) {
  return result.held_out
             ? result.held_out->error(ErrorKind::kTotal) + result.held_out->error(ErrorKind::kPortfolio)
             : 0.0;
}

/// Whether an error exceeds the best cell's by at most one standard error. Comparing week by week cancels the
/// weather.
bool within_noise(const CellResult& result, const CellResult& best, ErrorKind kind, double least_share) {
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
  return excess <= std::max(std::sqrt(weeks * variance), least_share * best.held_out->error(kind));
}

void keep_near_the_best(std::vector<const CellResult*>& cells, ErrorKind kind, double least_share) {
  const auto error = [&](const CellResult* cell) {
    return cell->held_out ? cell->held_out->error(kind) : 0.0;
  };
  const CellResult* best = *std::min_element(
      cells.begin(), cells.end(), [&](const auto* a, const auto* b) { return error(a) < error(b); });
  std::erase_if(cells, [&](const CellResult* cell) {
    return cell != best && !within_noise(*cell, *best, kind, least_share);
  });
}

}  // namespace

std::size_t choose_cell(std::span<const CellResult> results) {
  // The portfolio error is the noisiest, and must buy neither a worse total nor worse profiles for single
  // customers. So cells drop out by those two first.
  std::vector<const CellResult*> left;
  for (const CellResult& result : results) left.push_back(&result);
  keep_near_the_best(left, ErrorKind::kTotal, kSmallForTheTotal);
  keep_near_the_best(left, ErrorKind::kCustomer, kSmallForCustomers);
  const CellResult* best = *std::min_element(
      left.begin(), left.end(), [](const auto* a, const auto* b) { return loss_of(*a) < loss_of(*b); });
  // Simple is few curves to publish.
  const auto rank = [](const CellResult& result) {
    return std::pair(result.day_types * std::min(result.profiles, result.cell.profiles), loss_of(result));
  };
  const CellResult* chosen = best;
  for (const CellResult* result : left) {
    if (rank(*result) < rank(*chosen) && within_noise(*result, *best, ErrorKind::kTotal, kNoDifference) &&
        within_noise(*result, *best, ErrorKind::kPortfolio, kNoDifference))
      chosen = result;
  }
  return static_cast<std::size_t>(chosen - results.data());
}

}  // namespace slpforge
