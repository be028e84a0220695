#include "cli/manual.hpp"

#include <algorithm>
#include <string_view>

#include "base/fail.hpp"
#include "cli/arguments.hpp"
#include "slpforge/version.hpp"

namespace slpforge::cli {
namespace {

std::string in_roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : std::string(1, c);
  return escaped;
}

/// "--output -o"
std::string spellings(const OptionInfo& option, std::string_view between) {
  return fmt::format("--{}{}", option.name,
                     option.letter != 0 ? fmt::format("{}-{}", between, option.letter) : "");
}

std::string options_in_roff(const std::vector<OptionInfo>& options) {
  std::string text;
  for (const OptionInfo& option : options)
    text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", in_roff(spellings(option, ", ")),
                        in_roff(option.value), in_roff(option.help));
  return text;
}

std::string option_words(const std::vector<OptionInfo>& options) {
  std::string words;
  for (const OptionInfo& option : options) words += spellings(option, " ") + " ";
  return words;
}

}  // namespace

std::string overview(const std::vector<CommandInfo>& commands) {
  std::string text =
      "slpforge derives standard load profiles from smart-meter data.\n\nUsage: slpforge COMMAND "
      "[options]\n\n";
  for (const CommandInfo& command : commands)
    text += fmt::format("  {:<11}{}\n", command.name, command.summary);
  return text + "\nslpforge COMMAND --help shows a command's options. slpforge demo is a good start.\n";
}

std::string help(const CommandInfo& command) {
  std::vector<OptionInfo> main;
  std::vector<OptionInfo> others;
  for (const OptionInfo& option : command.options) {
    const bool is_main =
        std::count(command.main_options.begin(), command.main_options.end(), option.name) > 0;
    (is_main ? main : others).push_back(option);
  }
  const auto group = [](const std::string& title, const std::vector<OptionInfo>& options) {
    return options.empty() ? "" : "\n" + format_options(title, options);
  };
  return fmt::format("{}.\n\nUsage: slpforge {} {}\n\nExample:\n  slpforge {} {}\n{}{}{}", command.summary,
                     command.name, command.usage, command.name, command.example,
                     group("Options that most users need", main),
                     group(main.empty() ? "Options" : "More options", others),
                     group("Options of all commands", program_options()));
}

std::string man_page(const std::vector<CommandInfo>& commands) {
  std::string text = fmt::format(
      ".TH SLPFORGE 1 \"\" \"slpforge {}\"\n.SH NAME\nslpforge \\- standard load profiles from smart-meter "
      "data\n.SH SYNOPSIS\n.B slpforge\n.I COMMAND\n[options]\n.SH COMMANDS\n",
      version());
  for (const CommandInfo& command : commands) {
    text += fmt::format(".SS \"{}\"\n{}.\n{}.PP\nExample:\n.B \"{}\"\n",
                        in_roff(command.name + " " + command.usage), in_roff(command.summary),
                        options_in_roff(command.options),
                        in_roff("slpforge " + command.name + " " + command.example));
  }
  return text + ".SH OPTIONS OF ALL COMMANDS\n" + options_in_roff(program_options()) +
         ".SH EXIT STATUS\n0 when done, 1 on a failure while running, 2 on bad options or input, and 75 when "
         "stopped. The same command then continues.\n.SH SEE ALSO\nThe manual in share/doc/slpforge.\n";
}

std::string bash_completion(const std::vector<CommandInfo>& commands) {
  std::string names;
  std::string cases;
  for (const CommandInfo& command : commands) {
    names += command.name + " ";
    cases += fmt::format("      {}) words=\"{}\" ;;\n", command.name, option_words(command.options));
  }
  return fmt::format(R"(# Completes slpforge's commands and options. All else is a file.
_slpforge() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  if ((COMP_CWORD == 1)); then
    words="{}--help --version"
  elif [[ $current == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
    words+="{}"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _slpforge slpforge
)",
                     names, cases, option_words(program_options()));
}

}  // namespace slpforge::cli
