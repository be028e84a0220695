// A command for a caller that has its options as text.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <vector>

#include "api/session.hpp"

namespace slpforge {

using Operands = std::vector<std::filesystem::path>;

struct Command {
  CommandInfo info;
  /// Reads operands and options into the settings, and returns the call with those.
  std::function<std::function<Result(const Runtime&)>(const Operands&, const OptionValues&)> prepare;
};

/// Refuses too few operands, and too many.
void read_operands(const CommandInfo& info, const Declaration& declaration, const Operands& operands);

/// For a command whose options set no inner values.
struct NoInner {};

/// `defaults` are the inner values that help shows.
template <class Settings, class Inner, class Outcome>
Command make_command(CommandInfo info, Declaration (*declare)(Settings&, Inner&),
                     Outcome (*run)(const Settings&, const Runtime&), Inner defaults = {}) {
  Settings unset;
  for (const Option& option : declare(unset, defaults).options) info.options.push_back(option.info);
  const auto prepare = [=](const Operands& operands, const OptionValues& values) {
    Settings settings;
    Inner inner = defaults;
    const Declaration declaration = declare(settings, inner);
    read_operands(info, declaration, operands);
    read_options(declaration.options + common_options_in(settings), values);
    return [=](const Runtime& runtime) -> Result { return run(settings, runtime); };
  };
  return {info, prepare};
}

Command import_command();
Command synth_command();
Command info_command();
Command derive_command();
Command merge_command();
Command forecast_command();
Command assign_command();
Command evaluate_command();
Command estimate_command();
Command export_command();
Command update_command();
Command track_command();
Command target_command();
Command peaks_command();
Command cluster_command();
Command distances_command();
Command demo_command();
Command doctor_command();

}  // namespace slpforge
