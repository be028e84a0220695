// The program: arguments in, one public call, text out.
#include <algorithm>
#include <cstdio>
#include <optional>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "cli/arguments.hpp"
#include "cli/console.hpp"
#include "cli/manual.hpp"
#include "cli/signals.hpp"
#include "slpforge/version.hpp"

namespace slpforge::cli {
namespace {

std::string version_line() { return fmt::format("slpforge {}\n", version()); }

std::optional<std::string> answer_to(const Arguments& arguments, const CommandInfo& command) {
  if (arguments.help) return help(command);
  return arguments.version ? std::optional(version_line()) : std::nullopt;
}

/// What is asked for in place of any work, if anything. It needs no MPI, and so is there in any job step.
std::optional<std::string> general_answer(const std::vector<std::string>& words) {
  if (words.empty()) refuse("A command is missing.\n\n{}", trim(overview(commands())));
  if (words[0] == "--version") return version_line();
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    if (words.back() == "--man") return man_page(commands());
    if (words.back() == "--bash") return bash_completion(commands());
    return words.size() > 1 ? help(find_command(words[1])) : overview(commands());
  }
  const auto asks = [](const std::string& word) {
    return word == "--help" || word == "-h" || word == "--version";
  };
  if (std::none_of(words.begin(), words.end(), asks)) return std::nullopt;
  const CommandInfo& command = find_command(words[0]);
  return answer_to(parse_arguments({words.begin() + 1, words.end()}, command), command);
}

void print(const std::string& text) {
  if (Launch::is_first_task() && (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0))
    throw RunError("The result cannot be written to standard output.");
}

void run(const std::vector<std::string>& words, const Ranks& ranks) {
  const CommandInfo* command = nullptr;
  Arguments arguments;
  // A config file may be missing on one node alone.
  ranks.together([&] {
    command = &find_command(words[0]);
    arguments = parse_arguments({words.begin() + 1, words.end()}, *command);
  });
  if (const std::optional<std::string> answer = answer_to(arguments, *command)) return print(*answer);

  using enum Console::Volume;
  Console console(ranks.rank() > 0 ? kSilent : arguments.quiet ? kWarnings : kAll);
  const Result result =
      run_command(command->name, arguments.operands, arguments.options,
                  {.ranks = ranks, .progress = &console, .stop_requested = stop_signal_came});
  console.clear_bar();
  if (arguments.json || !arguments.quiet) print(arguments.json ? result.json : result.text);
  if (!result.fault.empty()) throw RunError(result.fault);
}

int exit_status(const std::exception& error) {
  constexpr int kCanResume = 75;  // EX_TEMPFAIL
  if (dynamic_cast<const Stopped*>(&error) != nullptr) return kCanResume;
  return dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1;
}

}  // namespace
}  // namespace slpforge::cli

int main(int argc, char** argv) {
  namespace cli = slpforge::cli;
  cli::catch_stop_signals();
  std::optional<slpforge::Launch> launch;
  try {
    const std::vector<std::string> words(argv + 1, argv + argc);
    if (const std::optional<std::string> answer = cli::general_answer(words)) {
      cli::print(*answer);
    } else {
      cli::run(words, launch.emplace().ranks());
    }
    return 0;
  } catch (const std::exception& error) {
    if (slpforge::Launch::is_first_task())
      std::fprintf(stderr, "slpforge: %s\n", slpforge::as_flags(error.what()).c_str());
    return cli::exit_status(error);
  }
}
