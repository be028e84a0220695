#include "api/session.hpp"

#include <omp.h>

#include <exception>
#include <new>

#include "api/job_warnings.hpp"
#include "base/option_names.hpp"
#include "engine/backends.hpp"
#include "engine/resources.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

/// Its code page can only be guessed.
void warn_unless_utf8(const fs::path& list, Progress& progress) {
  if (std::error_code unknown; !is_regular_file(list, unknown)) return;  // A pipe cannot be read twice.
  for (CsvReader reader(list); reader.next();) {
    if (to_utf8(reader.row()) == reader.row()) continue;
    progress.warn(fmt::format(
        "{}: {} is not UTF-8, and was read as Windows-1252. If that is wrong, save the file as UTF-8.",
        place_of(list.string(), reader.line()), quote(reader.row())));
    return;
  }
}

/// Returns the root's text on every rank. A rank whose own failure prevails gets that exception as it was
/// thrown.
std::string run_on_all(Job& job, JobWarnings& warnings, const std::function<std::string()>& work) {
  Outcome own;
  std::exception_ptr thrown;
  const auto failed = [&](Outcome::Kind kind, const std::exception& error) {
    own = {kind, error.what()};
    thrown = std::current_exception();
  };
  try {
    own.message = work();
  } catch (const InputError& error) {
    failed(Outcome::Kind::kBadInput, error);
  } catch (const Stopped& error) {
    failed(Outcome::Kind::kStopped, error);
  } catch (const PeerFailed&) {
    own = {Outcome::Kind::kPeerFailed, ""};
  } catch (const std::bad_alloc&) {
    own = {Outcome::Kind::kFailed,
           "Out of memory. Pass a smaller `memory`, so that the readings are streamed."};
  } catch (const fs::filesystem_error& error) {
    own = {Outcome::Kind::kFailed, error.what()};
  } catch (const std::exception& error) {
    failed(Outcome::Kind::kFailed, error);
  }
  const Outcome outcome = job.finish(own);
  warnings.gather(job);
  if (outcome.kind == Outcome::Kind::kDone) return outcome.message;
  if (thrown && outcome.kind == own.kind && outcome.message == own.message) std::rethrow_exception(thrown);
  if (outcome.kind == Outcome::Kind::kBadInput) throw InputError(outcome.message);
  if (outcome.kind == Outcome::Kind::kStopped) throw Stopped();
  throw RunError(outcome.message);
}

}  // namespace

Options runtime_options(Runtime& runtime) {
  return {
      option({"device", "D", "auto (default), cpu or cuda"}, runtime.device),
      option({"threads", "N", "threads a rank (default: its CPUs, or SLURM_CPUS_PER_TASK)"}, runtime.threads),
      option({"memory", "SIZE", "for all ranks of a node, such as 8G (default: from the cgroup or SLURM)"},
             runtime.memory),
      option({"time-limit", "TIME", "stop with status 75 after this long, such as 45m"}, runtime.time_limit)};
}

Session::Session(Runtime runtime, Communicator& ranks, NodePlace place, bool sharded)
    : runtime_(std::move(runtime)), ranks_(ranks), place_(place), callers_threads_(omp_get_max_threads()) {
  const std::optional<int> threads = runtime_.threads;
  if (threads && (*threads < 1 || *threads > 4096)) refuse("`threads` is {}. Give 1 to 4096.", *threads);
  const NodePlace working = sharded ? place : NodePlace{0, place.ranks, 1};
  const ThreadChoice choice = choose_threads(ThreadFacts::of_this_process(threads, working));
  if (!choice.warning.empty()) progress().warn(choice.warning);
  memory_bytes_ =
      (runtime_.memory ? runtime_.memory->count : node_memory_bytes(working)) / (sharded ? place.ranks : 1);
  omp_set_num_threads(threads_ = choice.threads);
}

Session::~Session() { omp_set_num_threads(callers_threads_); }

const Engine& Session::engine() {
  if (engine_) return *engine_;
  backend_ = open_backend(runtime_.device, place_.rank, ranks_, progress());
  return engine_.emplace(Engine{*backend_, ranks_, progress(), memory_bytes_, host_engine().stop_requested});
}

Engine Session::host_engine() {
  const auto stop_requested = [this] {
    return (runtime_.stop_requested && runtime_.stop_requested()) ||
           (runtime_.time_limit && std::chrono::steady_clock::now() - start_ > *runtime_.time_limit);
  };
  return {Engine::local().backend, ranks_, progress(), memory_bytes_, stop_requested};
}

void Session::take(const Options& options) {
  apply_options(options);
  for (const Option& option : options) {
    for (const char* list : {"customers", "annual", "groups", "peaks", "calendar", "zones"}) {
      if (is_root() && option.info.name == list && !option.files().empty())
        warn_unless_utf8(option.files()[0], progress());
    }
  }
}

void Session::warn_of(std::initializer_list<IdleOption> options) {
  for (const IdleOption& option : options) {
    if (option.is_given_in_vain)
      progress().warn(fmt::format("`{}` has no effect, as {}.", option.field, option.reason));
  }
}

std::unique_ptr<Output> Session::open_output(OutputOptions options) const {
  if (options.path.empty()) refuse("`output` is missing. Give it the name of the result.");
  return is_root() ? std::make_unique<Output>(std::move(options)) : nullptr;
}

std::unique_ptr<Output> Session::open_state(const fs::path& path, const fs::path& output) const {
  if (output.empty()) refuse("`output` is missing. Give it the name of the result.");
  // The result's folder is exchanged as a whole, and would take the old state with it.
  const fs::path relative =
      fs::weakly_canonical(absolute(path)).lexically_relative(fs::weakly_canonical(absolute(output) / ""));
  if (*relative.begin() != "..")
    refuse("{}: the state cannot lie in the folder of `output`. Name another place.", path.string());
  return open_output({path, true});
}

Report Report::of_findings(const Json& summary) {
  return {summary, join(summary["findings"].get<std::vector<std::string>>(), "\n") + "\n"};
}

Report run_session(const Runtime& runtime, const Call& call, const std::function<Report(Session&)>& work) {
  const std::unique_ptr<Job> job = Job::over(runtime.ranks);
  const NodePlace place = job->find_place();
  JobWarnings warnings(runtime.progress);
  std::optional<Session> session;
  // A step of its own, so that a warning about a rank's set-up does not wait for the end of a long job.
  run_on_all(*job, warnings, [&] {
    require_same_options(call, job->world());
    if (!call.is_shared() && job->world().rank() > 0) return "";
    Runtime own = runtime;
    own.progress = &warnings;
    session.emplace(own, call.is_shared() ? job->world() : Alone::instance(), place, call.is_shared());
    require_same_inputs(call.inputs, session->host_engine());
    return "";
  });
  const std::string bytes = run_on_all(*job, warnings, [&]() -> std::string {
    if (!session) return "";
    const Report report = work(*session);
    return to_text(report.json) + '\0' + report.text;
  });
  const std::size_t end = bytes.find('\0');
  return {Json::parse(bytes.substr(0, end)), bytes.substr(end + 1)};
}

void Ranks::together(const std::function<void()>& work) const {
  JobWarnings unheard(nullptr);
  run_on_all(*Job::over(*this), unheard, [&] {
    work();
    return std::string();
  });
}

}  // namespace slpforge
