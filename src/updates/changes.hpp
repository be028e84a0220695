// How the profiles of two snapshots relate.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "updates/update_state.hpp"

namespace slpforge {

/// Gives each profile of `next` the number of the one in `before` that has mostly the same customers, or else
/// a new one. `before` may be null.
void hand_down_numbers(const Snapshot* before, Snapshot& next);

std::string profile_name(int number);

struct ProfileChange {
  std::string name;
  /// 0 for a profile that is new, or has ended.
  int customers_before = 0;
  int customers = 0;
  int stayed = 0;
  /// The sum of |change| of its mean day, as a share. Empty unless it is in both.
  std::optional<double> shape_change;
};

struct Changes {
  Date since;
  std::vector<ProfileChange> profiles;
  int joined = 0;
  int left = 0;
  /// Customers that are in both, with another profile.
  int moved = 0;
};

Changes changes_between(const Snapshot& before, const Snapshot& after);

}  // namespace slpforge
