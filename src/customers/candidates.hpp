#pragma once

#include <vector>

#include "customers/target.hpp"

namespace slpforge {

/// Sets the analysis's `ranks` and `least_days` from its habits.
void rank_customers(GroupAnalysis& analysis, int min_days);

/// The steadier half of the customers, where they use more than an even share in the peak window, suits
/// prices; their score is (1 - entropy / ceiling) times that share. The other half suits incentives; its
/// score is entropy / ceiling times the kWh in the window. The ceiling is the highest entropy that a
/// customer's days and the clusters allow.
std::vector<Candidate> find_candidates(const GroupAnalysis& analysis, DayPeriod peak_window);

}  // namespace slpforge
