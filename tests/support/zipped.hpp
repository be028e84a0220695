#pragma once

#include <string>
#include <utility>
#include <vector>

namespace slpforge::testing {

/// The bytes of a zip archive of these names and contents.
std::string zipped(const std::vector<std::pair<std::string, std::string>>& members);

}  // namespace slpforge::testing
