// Results in words, for a person.
#pragma once

#include <string>
#include <vector>

#include "derive/derive.hpp"

namespace slpforge {

/// What was chosen, how it compares, and how sure that is, a sentence or two each.
std::vector<std::string> findings(const Derivation& result, const DeriveOptions& options);

/// The findings with a table of the errors.
std::string describe_in_words(const Derivation& result, const DeriveOptions& options);

}  // namespace slpforge
