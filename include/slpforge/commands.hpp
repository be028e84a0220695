// The commands by their names, with options as text: for the program, and for bindings to other languages.
//
// Errors and warnings name an option by its field, as in `min_customers`. as_flags() spells them for a
// command line.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "slpforge/runtime.hpp"

namespace slpforge {

/// What an option's text stands for. Any option also takes its value as text.
enum class OptionType { kText, kYesOrNo, kInteger, kNumber, kDate, kFile };

/// An option, as help shows it.
struct OptionInfo {
  /// Such as "min-customers". Its field has underscores.
  std::string name;
  /// What help calls its value. Empty for a flag.
  std::string value;
  /// What it means, and its default.
  std::string help;
  /// Its short form, or 0.
  char letter = 0;
  /// It may be given several times. Its values are then the lines of one text.
  bool repeats = false;
  /// Of its value or, in a list, of each.
  OptionType type = OptionType::kText;
  /// It takes several values between commas.
  bool is_list = false;
};

/// A command, as help shows it.
struct CommandInfo {
  /// Such as "derive".
  std::string name;
  /// What it does, in a line.
  std::string summary;
  /// What follows the name in the usage line.
  std::string usage;
  /// What follows it in an example.
  std::string example;
  /// Its own, without common_options().
  std::vector<OptionInfo> options = {};
  /// The names of those that most users need. Empty if there are few in all.
  std::vector<std::string> main_options = {};
};

/// Values by the options' names. A flag's value is yes or no.
using OptionValues = std::map<std::string, std::string>;

/// All commands, in the order of the manual.
const std::vector<CommandInfo>& commands();
/// Throws InputError, with the nearest name, if there is none.
const CommandInfo& find_command(std::string_view name);
/// Those that every command takes.
const std::vector<OptionInfo>& common_options();

/// Sets an option, or adds a line to one that repeats. False if it is set already, and does not repeat.
bool add_value(OptionValues& values, const std::vector<OptionInfo>& options, const std::string& name,
               const std::string& value);
/// A file with lines of `option = value`, for any of `options`.
OptionValues read_config(const std::filesystem::path& path, const std::vector<OptionInfo>& options);

/// Reads the options into the command's settings, and calls its function. Those that are fields of Runtime
/// replace what `runtime` has.
Result run_command(std::string_view name, const std::vector<std::filesystem::path>& operands,
                   const OptionValues& options, Runtime runtime = {});

/// A message with --min-customers for `min_customers`.
std::string as_flags(std::string_view message);

}  // namespace slpforge
