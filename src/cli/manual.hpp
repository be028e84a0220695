// Help in its three forms, all made from the commands' own descriptions.
#pragma once

#include <string>
#include <vector>

#include "slpforge/commands.hpp"

namespace slpforge::cli {

std::string overview(const std::vector<CommandInfo>& commands);
std::string help(const CommandInfo& command);
/// In roff.
std::string man_page(const std::vector<CommandInfo>& commands);
std::string bash_completion(const std::vector<CommandInfo>& commands);

}  // namespace slpforge::cli
