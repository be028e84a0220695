#include "engine/job.hpp"

#include "engine/launcher.hpp"

namespace slpforge {
namespace {

class SingleJob final : public Job {
 public:
  Communicator& world() override { return alone_; }
  NodePlace find_place() override { return {}; }
  Outcome finish(const Outcome& own) override { return own; }
  std::vector<std::string> collect(const std::string& own) override { return {own}; }

 private:
  Alone alone_;
};

}  // namespace

std::unique_ptr<Job> Job::alone() { return std::make_unique<SingleJob>(); }

bool Launch::is_first_task() { return Launcher::of_this_process().task == 0; }

}  // namespace slpforge
