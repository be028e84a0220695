// From the days of a state to a model (Bock 2019, 5.3, steps 2 to 4).
#pragma once

#include "derive/derive.hpp"
#include "updates/update_state.hpp"

namespace slpforge {

/// A model from the history that ends on a date. It has no scores, as the state does not have the readings.
struct Refit {
  Layout layout;
  Recipe recipe;
  Derivation derivation;
  Snapshot snapshot;
};

/// Brings the state's snapshots up to its last day, and returns the model of that day on every rank. Refuses
/// a history with too few customers. Weather shapes the profiles, and not who has which, so the state is the
/// same without it.
Refit refresh(UpdateState& state, const Engine& engine, const WeatherInput& weather = {});

/// The model of an earlier date of a state that has been refreshed.
Refit refit_on(const UpdateState& state, Date last, const Engine& engine, const WeatherInput& weather = {});

/// The latest snapshot before a date, or null.
const Snapshot* snapshot_before(const UpdateState& state, Date date);

}  // namespace slpforge
