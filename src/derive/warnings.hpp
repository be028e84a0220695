// What a user should know before trusting a derivation. No warning names a customer.
#pragma once

#include <string>
#include <vector>

#include "derive/derive.hpp"

namespace slpforge {

/// Known before the grid runs.
std::vector<std::string> data_warnings(const Layout& layout, const Split& split, const Population& population,
                                       std::size_t cells);

std::vector<std::string> result_warnings(const Derivation& result, const Recipe& recipe);

/// For each profile, its customers and their annual consumption. The profile of all stands for everybody.
struct ProfileSize {
  int customers = 0;
  double annual_kwh = 0.0;
  double largest_kwh = 0.0;
};
std::vector<ProfileSize> profile_sizes(const Profiles& profiles, const Population& population);

}  // namespace slpforge
