#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "engine/backends.hpp"
#include "slpforge/version.hpp"

namespace slpforge::cli {
namespace {

std::string self_test_result(const BackendStatus& status) {
  if (!status.available) return "not run";
  return status.fault.empty() ? "passed" : "failed: " + status.fault;
}

void run_doctor(Context& context) {
  const int ranks = context.job().world().size();
  const std::string target = kernels::make_cpu_backend()->detail();
  Json json = {{"version", version()},
               {"compiler", __VERSION__},
               {"vector_target", target},
               {"threads", context.threads()},
               {"memory_bytes", context.memory_bytes()},
               {"mpi", {{"library", Job::library()}, {"ranks", ranks}}}};
  std::string text = fmt::format("slpforge {}, compiler {}\nCPU: {} with {}, {} MB\nMPI: {}, {}\n", version(),
                                 __VERSION__, counted(context.threads(), "thread"), target,
                                 context.memory_bytes() >> 20U, Job::library(), counted(ranks, "rank"));
  std::string faulty;
  for (const BackendStatus& status : check_backends(context.job().place().rank)) {
    json["backends"].push_back({{"name", status.name},
                                {"compiled", status.compiled},
                                {"available", status.available},
                                {"detail", status.detail},
                                {"self_test", self_test_result(status)}});
    text += status.available ? fmt::format("Back end {}: {}; self-test {}\n", status.name, status.detail,
                                           self_test_result(status))
                             : fmt::format("Back end {}: not available. {}\n", status.name, status.detail);
    if (!status.fault.empty()) faulty = status.name;
  }
  context.report(json, text);
  if (!faulty.empty())
    throw RunError("The " + faulty + " back end fails its self-test. Do not use its results.");
}

}  // namespace

Command doctor_command() {
  return {.name = "doctor",
          .summary = "Show the build and the machine, and test each back end",
          .usage = "[options]",
          .example = "--json",
          .run = run_doctor};
}

}  // namespace slpforge::cli
