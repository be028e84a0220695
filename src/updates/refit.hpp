// From the days of a state to a model (Bock 2019, 5.3, steps 2 to 4).
#pragma once

#include <optional>

#include "model/legacy_table.hpp"
#include "updates/history_fit.hpp"

namespace slpforge {

/// What shapes a model, but is not kept in the state.
struct RefitInputs {
  WeatherInput weather = {};
  /// For the newcomers of the thesis's recipe.
  std::optional<LegacyTable> legacy = {};
};

/// Brings the state's snapshots up to its last day, and returns the model of that day on every rank. Refuses
/// a history with too few customers. Weather shapes the profiles, and not who has which, so the state is the
/// same without it.
Refit refresh(UpdateState& state, const Engine& engine, const RefitInputs& inputs = {});

/// The model of an earlier date of a state that has been refreshed.
Refit refit_on(const UpdateState& state, Date last, const Engine& engine, const RefitInputs& inputs = {});

/// The latest snapshot before a date, or null.
const Snapshot* snapshot_before(const UpdateState& state, Date date);

}  // namespace slpforge
