#include "cli/context.hpp"

#include <omp.h>

#include <charconv>
#include <cstdio>
#include <nlohmann/json.hpp>

#include "cli/signals.hpp"
#include "engine/backends.hpp"
#include "engine/resources.hpp"
#include "tables/lists.hpp"

namespace slpforge::cli {
namespace {

Console::Volume volume_of(const Arguments& arguments, const Communicator& ranks) {
  if (ranks.rank() > 0) return Console::Volume::kSilent;
  return arguments.flag("quiet") ? Console::Volume::kWarnings : Console::Volume::kAll;
}

}  // namespace

const std::vector<Option>& common_options() {
  static const std::vector<Option> kOptions = {
      {"device", "D", "auto (default), cpu or cuda"},
      {"threads", "N", "threads a rank (default: its CPUs, or SLURM_CPUS_PER_TASK)"},
      {"memory", "SIZE", "for all ranks of a node, such as 8G (default: from the cgroup or SLURM)"},
      {"time-limit", "TIME", "stop with status 75 after this long, such as 45m"},
      {"seed", "N", "of all random choices (default 1)"},
      {"decimal", "MARK", "point or comma, where an input leaves it open"},
      {"date-order", "ORDER", "dmy or mdy, where an input leaves it open"},
      {"config", "FILE", "more options, as lines of option = value"},
      {"json", "", "print the result as one JSON object"},
      {"quiet,q", "", "print only warnings, errors and --json"},
      {"force,f", "", "replace an earlier result"},
      {"help,h", "", "show this help"},
      {"version", "", "show the version"}};
  return kOptions;
}

Context::Context(Arguments arguments, Job& job, bool sharded)
    : arguments_(std::move(arguments)),
      job_(job),
      ranks_(sharded ? job.world() : alone_),
      console_(volume_of(arguments_, ranks_)) {
  const std::optional<int> threads = arguments_.integer("threads");
  if (threads && (*threads < 1 || *threads > 4096)) refuse("--threads is {}. Give 1 to 4096.", *threads);
  const NodePlace place = sharded ? job.place() : NodePlace{0, job.place().ranks, 1};
  const ThreadChoice choice = choose_threads(ThreadFacts::of_this_process(threads, place));
  if (!choice.warning.empty()) console_.warn(choice.warning);
  omp_set_num_threads(threads_ = choice.threads);
  memory_bytes_ = arguments_.bytes("memory").value_or(node_memory_bytes(place)) / (sharded ? place.ranks : 1);
  // A bad value is refused even by a command that has no use for it.
  static_cast<void>(arguments_.choice("device", Device::kAuto));
  static_cast<void>(arguments_.seconds("time-limit"));
}

const Engine& Context::engine() {
  if (engine_) return *engine_;
  backend_ = open_backend(arguments_.choice("device", Device::kAuto), job_.place().rank, console_);
  const auto stop_requested = [start = start_, limit = arguments_.seconds("time-limit")] {
    return stop_signal_came() ||
           (limit && std::chrono::steady_clock::now() - start > std::chrono::duration<double>(*limit));
  };
  return engine_.emplace(Engine{*backend_, ranks_, console_, memory_bytes_, stop_requested});
}

std::unique_ptr<Output> Context::open_output(std::vector<std::filesystem::path> inputs,
                                             std::vector<std::string> entries) const {
  if (!arguments_.has("output")) refuse("-o is missing. Give it the name of the result.");
  if (!is_root()) return nullptr;
  return std::make_unique<Output>(OutputOptions{arguments_.text("output"), arguments_.flag("force"),
                                                std::move(entries), std::move(inputs)});
}

std::unique_ptr<Output> Context::open_state(const std::filesystem::path& path) const {
  namespace fs = std::filesystem;
  // The result's folder is exchanged as a whole, and would take the old state with it.
  const fs::path result = fs::weakly_canonical(fs::absolute(arguments_.text("output")) / "");
  const fs::path relative = fs::weakly_canonical(absolute(path)).lexically_relative(result);
  if (*relative.begin() != "..")
    refuse("{}: the state cannot lie in the folder of -o. Name another place.", path.string());
  return is_root() ? std::make_unique<Output>(OutputOptions{path, true}) : nullptr;
}

void Context::report(const Json& json, const std::string& text) {
  console_.clear_bar();
  if (!is_root() || (arguments_.flag("quiet") && !arguments_.flag("json"))) return;
  if (std::fputs((arguments_.flag("json") ? to_text(json) : text).c_str(), stdout) < 0 ||
      std::fflush(stdout) != 0) {
    throw RunError("The result cannot be written to standard output.");
  }
}

void Context::report_findings(const Json& summary) {
  report(summary, join(summary["findings"].get<std::vector<std::string>>(), "\n") + "\n");
}

std::uint64_t seed_of(const Arguments& arguments, std::uint64_t otherwise) {
  if (!arguments.has("seed")) return otherwise;
  const std::string& text = arguments.text("seed");
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc() || end != text.data() + text.size())
    refuse("--seed is {}. Give a whole number from 0 up.", quote(text));
  return seed;
}

TableStyle style_of(const Arguments& arguments) {
  return {arguments.choice("decimal", DecimalMark::kAuto), arguments.choice("date-order", DateOrder::kAuto)};
}

std::vector<Date> dates_of(const Arguments& arguments, const std::string& option) {
  if (!arguments.has(option)) return {};
  std::vector<Date> dates = read_dates(arguments.text(option), style_of(arguments));
  if (dates.empty())
    refuse("{}: it lists no date. Add one a line, or drop --{}.", arguments.text(option), option);
  return dates;
}

}  // namespace slpforge::cli
