// What the ranks of a job must agree on before they work.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "api/option.hpp"
#include "engine/engine.hpp"

namespace slpforge {

/// A public call, as one rank has made it. As it is made by default, rank 0 works alone.
struct Call {
  /// Empty if rank 0 works alone.
  std::string command;
  /// Each option's name for a message, and its value. Of files only the number counts, as their paths may
  /// differ from node to node.
  std::vector<std::pair<std::string, std::string>> options = {};
  std::vector<std::filesystem::path> inputs = {};

  [[nodiscard]] bool is_shared() const { return !command.empty(); }
};

Call describe_call(std::string command, const Declaration& declaration);

/// For a command whose work all ranks share.
template <class Settings, class Inner>
Call shared_call(std::string command, Settings settings, Declaration (*declare)(Settings&, Inner&)) {
  Inner inner{};
  Declaration declaration = declare(settings, inner);
  declaration.options = declaration.options + common_shaping_options(settings);
  return describe_call(std::move(command), declaration);
}

/// Refuses another version, command or option than rank 0 has.
void require_same_options(const Call& call, Communicator& ranks);
/// Refuses files and folders that the ranks do not see alike.
void require_same_inputs(const std::vector<std::filesystem::path>& inputs, const Engine& engine);

}  // namespace slpforge
