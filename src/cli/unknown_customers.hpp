#pragma once

#include "base/text.hpp"
#include "profiles/evaluate.hpp"

namespace slpforge::cli {

/// A model that assigns nobody, such as the baseline, is meant for all.
inline void warn_of_unknown_customers(Progress& progress, const AssignedModel& model, int count) {
  if (count > 0 && !model.assignments.empty())
    progress.warn("The profile of all goes to " + counted(count, "customer") +
                  " that the model does not know.");
}

}  // namespace slpforge::cli
