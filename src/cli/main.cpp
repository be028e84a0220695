#include <algorithm>
#include <cstdio>
#include <new>

#include "cli/command.hpp"
#include "cli/list_encodings.hpp"
#include "cli/manual.hpp"
#include "cli/signals.hpp"
#include "slpforge/version.hpp"

namespace slpforge::cli {
namespace {

std::vector<Command> all_commands() {
  return {import_command(),   synth_command(),  info_command(),     derive_command(),  merge_command(),
          forecast_command(), assign_command(), evaluate_command(), export_command(),  update_command(),
          track_command(),    target_command(), peaks_command(),    cluster_command(), distances_command(),
          demo_command(),     doctor_command()};
}

const Command& find_command(const std::vector<Command>& commands, const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  const std::optional<std::string> near = nearest_word(name, names);
  refuse("There is no command {}. {}", quote(name),
         near ? "Did you mean " + *near + "?" : "See slpforge --help.");
}

void run(const std::vector<std::string>& words, Job& job) {
  const bool is_root = job.world().rank() == 0;
  const auto print = [&](const std::string& text) { std::fputs(is_root ? text.c_str() : "", stdout); };
  const std::string version_line = fmt::format("slpforge {}\n", version());
  const std::vector<Command> commands = all_commands();
  if (words.empty()) refuse("A command is missing.\n\n{}", trim(overview(commands)));
  if (words[0] == "--version") return print(version_line);
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    if (words.back() == "--man") return print(man_page(commands));
    if (words.back() == "--bash") return print(bash_completion(commands));
    return print(words.size() > 1 ? help(find_command(commands, words[1])) : overview(commands));
  }

  const Command& command = find_command(commands, words[0]);
  std::vector<Option> options = command.options;
  options.insert(options.end(), common_options().begin(), common_options().end());
  Arguments arguments({words.begin() + 1, words.end()}, options);
  if (arguments.has("help")) return print(help(command));
  if (arguments.has("version")) return print(version_line);
  const std::size_t operands = arguments.operands().size();
  if (operands < command.least_operands || operands > command.most_operands) {
    refuse("{}. Usage: slpforge {} {}",
           operands < command.least_operands ? "A name is missing"
                                             : quote(arguments.operands().back()) + " is one name too many",
           command.name, command.usage);
  }
  if (!command.sharded && !is_root) return;
  Context context(std::move(arguments), job, command.sharded);
  if (context.is_root()) warn_of_list_encodings(context.arguments(), context.console());
  command.run(context);
}

template <class Work>
Outcome outcome_of(Work work) {
  try {
    work();
    return {};
  } catch (const InputError& error) {
    return {Outcome::Kind::kBadInput, error.what()};
  } catch (const Stopped& stop) {
    return {Outcome::Kind::kStopped, stop.what()};
  } catch (const PeerFailed&) {
    return {Outcome::Kind::kPeerFailed, ""};
  } catch (const std::bad_alloc&) {
    return {Outcome::Kind::kFailed,
            "Out of memory. Pass a smaller --memory, so that the readings are streamed."};
  } catch (const std::exception& error) {
    return {Outcome::Kind::kFailed, error.what()};
  }
}

int exit_status(Outcome::Kind kind) {
  constexpr int kCanResume = 75;  // EX_TEMPFAIL
  if (kind == Outcome::Kind::kDone) return 0;
  if (kind == Outcome::Kind::kStopped) return kCanResume;
  return kind == Outcome::Kind::kBadInput ? 2 : 1;
}

}  // namespace
}  // namespace slpforge::cli

int main(int argc, char** argv) {
  using slpforge::Job;
  namespace cli = slpforge::cli;
  cli::catch_stop_signals();
  std::unique_ptr<Job> job;
  slpforge::Outcome outcome = cli::outcome_of([&] {
    job = Job::start();
    cli::run({argv + 1, argv + argc}, *job);
  });
  if (job) outcome = job->finish(outcome);
  if (!outcome.message.empty() && (!job || job->world().rank() == 0))
    std::fprintf(stderr, "slpforge: %s\n", outcome.message.c_str());
  return cli::exit_status(outcome.kind);
}
