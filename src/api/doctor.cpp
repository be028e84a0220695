#include "slpforge/doctor.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "engine/backends.hpp"
#include "slpforge/version.hpp"

namespace slpforge {
namespace {

std::string self_test_result(const BackendStatus& status) {
  if (!status.available) return "not run";
  return status.fault.empty() ? "passed" : "failed: " + status.fault;
}

Declaration declare_doctor(DoctorSettings& /*settings*/, NoInner& /*inner*/) { return {}; }

Report do_doctor(Session& session, int ranks) {
  const std::string target = kernels::make_cpu_backend()->detail();
  Json json = {{"version", version()},
               {"compiler", __VERSION__},
               {"vector_target", target},
               {"threads", session.threads()},
               {"memory_bytes", session.memory_bytes()},
               {"mpi", {{"library", Job::library()}, {"ranks", ranks}}}};
  std::string text = fmt::format("slpforge {}, compiler {}\nCPU: {} with {}, {} MB\nMPI: {}, {}\n", version(),
                                 __VERSION__, counted(session.threads(), "thread"), target,
                                 session.memory_bytes() >> 20U, Job::library(), counted(ranks, "rank"));
  for (const BackendStatus& status : check_backends(session.node_rank())) {
    json["backends"].push_back({{"name", status.name},
                                {"compiled", status.compiled},
                                {"available", status.available},
                                {"detail", status.detail},
                                {"self_test", self_test_result(status)}});
    text += status.available ? fmt::format("Back end {}: {}; self-test {}\n", status.name, status.detail,
                                           self_test_result(status))
                             : fmt::format("Back end {}: not available. {}\n", status.name, status.detail);
  }
  return {json, text};
}

}  // namespace

DoctorResult run_doctor(const DoctorSettings& /*settings*/, const Runtime& runtime) {
  const Report report = run_session(
      runtime, Call(), [&](Session& session) { return do_doctor(session, runtime.ranks.size()); });
  DoctorResult result{report.result(), {}};
  for (const Json& backend : report.json.at("backends")) {
    const std::string name = backend.at("name");
    if (backend.at("self_test") == "passed") {
      result.backends.push_back(name);
    } else if (backend.at("available")) {
      result.fault = "The " + name + " back end fails its self-test. Do not use its results.";
    }
  }
  return result;
}

Command doctor_command() {
  return make_command(
      {"doctor", "Show the build and the machine, and test each back end", "[options]", "--json"},
      declare_doctor, run_doctor);
}

}  // namespace slpforge
