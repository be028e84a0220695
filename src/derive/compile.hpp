// From groups of customers, or votes, to a model.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/candidates.hpp"
#include "derive/training.hpp"

namespace slpforge {

/// A model, and who gets which of its profiles.
struct Profiles {
  Model model;
  /// For each customer. -1 stands for the profile of all.
  std::vector<int> profile_of;
  /// Where each cluster has a function of Keitsch et al., the same profiles without it.
  std::optional<Model> without_curves;
  /// For each class, the customers whose mean it is. Classes stand last, before the profile of all.
  std::vector<std::vector<int>> members = {};

  [[nodiscard]] int first_class() const {
    return static_cast<int>(model.profiles.size() - members.size()) - 1;
  }
};

/// Without the profile of all, and without classes that merely stand beside other profiles.
inline int count_profiles(const Profiles& profiles) {
  return profiles.first_class() > 0 ? profiles.first_class() : static_cast<int>(profiles.members.size());
}

struct NamedGroups {
  /// For each customer. It may hold -1.
  std::vector<int> labels;
  std::vector<std::string> names;
  /// As [group][day type, slot] in normalised units. If there are any, they are used unless the recipe
  /// calibrates.
  Matrix<float> centres = {};
};

/// A profile for each group, scaled to 1,000,000 kWh, and then the profile of all.
Profiles compile_groups(const TypedDays& days, const NamedGroups& groups);
/// The same for several groupings, which share a pass over the readings.
std::vector<Profiles> compile_groups(const TypedDays& days, std::span<const NamedGroups> groupings);

/// Each day type's patterns as [pattern][slot], in shares of the annual consumption, calibrated on the
/// customers who voted for them if `calibrate`. The last is that of all customers, for those who have no day
/// of the type.
std::vector<Matrix<double>> voted_patterns(const TypedDays& days, std::span<const Clustering> clusterings,
                                           const Matrix<std::int16_t>& votes, bool calibrate);

/// A profile for each combination of votes that occurs (Bock 2019, algorithm 2). They share their patterns,
/// so they are not scaled to exactly 1,000,000 kWh.
Profiles compile_votes(const TypedDays& days, std::vector<Matrix<double>> patterns,
                       const Matrix<std::int16_t>& votes);

}  // namespace slpforge
