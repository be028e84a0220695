#pragma once

#include <span>
#include <string>
#include <vector>

#include "derive/study.hpp"

namespace slpforge {

/// A model of feed-in with a profile for each set of customers, and then the profile of all, which an empty
/// set gets too. Refuses a study without a location.
Model fit_solar(const Study& study, const std::vector<int>& layers, const std::vector<std::string>& names,
                std::span<const std::vector<int>> members);

}  // namespace slpforge
