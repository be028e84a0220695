// From the words of a command line to operands and options.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "slpforge/commands.hpp"

namespace slpforge::cli {

/// The library's options of all commands, and the program's own.
const std::vector<OptionInfo>& program_options();

struct Arguments {
  std::vector<std::filesystem::path> operands;
  /// Those for the library.
  OptionValues options;
  bool json = false;
  bool quiet = false;
  bool help = false;
  bool version = false;
};

/// With --config FILE, that file's lines of `option = value` fill in what the words leave open.
Arguments parse_arguments(const std::vector<std::string>& words, const CommandInfo& command);

/// The options as --help shows them.
std::string format_options(const std::string& title, const std::vector<OptionInfo>& options);

}  // namespace slpforge::cli
