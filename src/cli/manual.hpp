// Help in its three forms, all made from the commands' own descriptions.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace slpforge::cli {

std::string overview(const std::vector<Command>& commands);
std::string help(const Command& command);
/// In roff.
std::string man_page(const std::vector<Command>& commands);
std::string bash_completion(const std::vector<Command>& commands);

}  // namespace slpforge::cli
