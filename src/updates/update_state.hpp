#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "base/matrix.hpp"
#include "cluster/options.hpp"
#include "store/layout.hpp"

namespace slpforge {

enum class UpdateRecipe { kStandard, kBock };

template <>
struct NamesOf<UpdateRecipe> {
  static constexpr std::array kNames = {"standard", "bock"};
};

struct UpdateOptions {
  /// A model rests on this many days, up to the last that the state has.
  int history_days = 730;
  int day_types = 12;
  /// At most. There are fewer where most would have to be filled up to `min_customers`. In the thesis's
  /// recipe, the patterns of each day type.
  int profiles = 8;
  /// That a day is clustered into.
  int prototypes = 32;
  /// For merging the prototypes. They are means, and stay apart more easily than single days.
  double fuzzifier = 1.2;
  int min_customers = 5;
  /// A customer with fewer days gets the profile of all, or the legacy one.
  int min_days = 28;
  std::uint64_t seed = 1;
  UpdateRecipe recipe = UpdateRecipe::kStandard;
  /// Of the thesis's clusterings.
  Init init = Init::kKMeansPlusPlus;

  static UpdateOptions preset(UpdateRecipe recipe);
  [[nodiscard]] bool follows_thesis() const { return recipe == UpdateRecipe::kBock; }
  /// Refuses values that make no sense.
  void check() const;
};

/// What is kept of a calendar day: each customer's readings are its level times one of the prototypes. Lists
/// by customer follow UpdateState::customers.
struct DayDigest {
  Date date;
  /// [prototype][slot]. Each is the sum of its customers' readings over the sum of their levels, which is its
  /// weight. NaN where none of them has a reading. In the thesis's recipe, a fuzzy centre over its size.
  Matrix<float> prototypes;
  std::vector<int> labels;  ///< -1 for a customer that is not there.
  std::vector<float> levels_kwh;
  std::vector<std::uint32_t> fingerprints;

  // Only in the thesis's recipe. Its days are divided by annual consumption, so that a usual slot is 1.
  /// Each fuzzy centre's level.
  std::vector<float> sizes = {};
  /// For each prototype, the sum of membership times annual consumption.
  std::vector<float> weights_kwh = {};
  /// The mean of all customers alike, for each slot.
  std::vector<float> mean_day = {};
};

/// The profiles as they stood on a date.
struct Snapshot {
  /// Among the labels, beside the profiles' places.
  static constexpr int kAll = -1;
  static constexpr int kAbsent = -2;

  Date date;
  std::vector<int> numbers;  ///< Profile 7 is named P7.
  Matrix<float> mean_days;   ///< [profile][slot], with a mean of about 1.
  std::vector<int> labels;
  /// The highest that has ever been given. A name is not used again.
  int last_number = 0;
};

struct UpdateState {
  Clock clock;
  UpdateOptions options;
  std::vector<std::string> customers;  ///< In ascending order.
  std::vector<DayDigest> days;         ///< Likewise.
  /// One for each month's last day, and one for the last day of all. Names are handed down from month to
  /// month, and not from call to call, so they do not depend on how the days were fed.
  std::vector<Snapshot> snapshots;

  /// Adds those that are new.
  void add_customers(const std::vector<std::string>& ids);
  /// Puts the digest in its place, with the customers that only the one before it had, and without unused
  /// prototypes. Drops the snapshots that it outdates.
  void keep(const DayDigest& digest);
  [[nodiscard]] std::span<const DayDigest> days_between(Date from, Date to) const;
};

/// The newest that can be read. Only a state of the thesis's recipe needs it.
inline constexpr int kUpdateStateVersion = 3;

void write_update_state(const std::filesystem::path& path, const UpdateState& state);
UpdateState read_update_state(const std::filesystem::path& path);

}  // namespace slpforge
