// What a user should know before trusting a derivation. No warning names a customer.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "derive/derive.hpp"

namespace slpforge {

/// Such as "3 customers (2 with no consumption, 1 with net export)".
std::string left_out_in_words(const Population& population);

/// Known before the grid runs.
std::vector<std::string> data_warnings(const Layout& layout, const Split& split, const Population& population,
                                       std::size_t cells);

std::vector<std::string> result_warnings(const Derivation& result, const Recipe& recipe);

/// For each profile, its customers and their annual consumption. The profile of all stands for everybody.
struct ProfileSize {
  int customers = 0;
  double annual_kwh = 0.0;
  double largest_kwh = 0.0;

  void add(double kwh) {
    ++customers;
    annual_kwh += kwh;
    largest_kwh = std::max(largest_kwh, kwh);
  }
};
std::vector<ProfileSize> profile_sizes(const Profiles& profiles, const Population& population);

/// The same, but for a class the customers whose mean it is, whether or not they get it.
std::vector<ProfileSize> sizes_behind(const Profiles& profiles, const Population& population);

}  // namespace slpforge
