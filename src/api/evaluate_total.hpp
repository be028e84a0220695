// evaluate, against a grid's measured load.
#pragma once

#include "api/session.hpp"
#include "slpforge/evaluate.hpp"

namespace slpforge {

Report evaluate_total(Session& session, const EvaluateSettings& settings);

}  // namespace slpforge
