// What the commands that apply a model say about its customers.
#pragma once

#include "engine/panel.hpp"
#include "scoring/evaluate.hpp"

namespace slpforge {

/// A model that assigns nobody, such as the baseline, is meant for all, and gets no warning.
void warn_of_unknown_customers(Progress& progress, const AssignedModel& model, int count);

/// All ranks must call it.
void warn_of_spikes(const Panel& panel);

}  // namespace slpforge
