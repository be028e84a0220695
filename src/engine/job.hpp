#pragma once

#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "engine/communicator.hpp"
#include "slpforge/runtime.hpp"

namespace slpforge {

/// How a rank's work ended.
struct Outcome {
  /// In the order in which they prevail among ranks.
  enum class Kind { kBadInput, kFailed, kStopped, kPeerFailed, kDone };
  Kind kind = Kind::kDone;
  std::string message;
};

/// Thrown on a rank that learns that another has failed or stopped.
class PeerFailed : public std::exception {};

/// Where a rank stands among those on its node.
struct NodePlace {
  int rank = 0;
  int ranks = 1;
  /// The ranks that may run on the same CPUs as this one, itself included.
  int sharing_cpus = 1;
};

/// The ranks of one call, or this process alone.
class Job {
 public:
  /// Every rank calls this. The job talks on copies of their communicator, and so leaves that as it was.
  static std::unique_ptr<Job> over(const Ranks& ranks);
  static std::unique_ptr<Job> alone();
  /// The MPI library's name and version.
  static std::string library();

  virtual ~Job() = default;
  virtual Communicator& world() = 0;
  /// Every rank calls this, before anything that can fail.
  virtual NodePlace find_place() = 0;
  /// Every rank calls this after a piece of work, however that ended. Only if all are done may more follow. A
  /// rank that failed wakes the others from wherever they wait. All then get the one outcome that prevails,
  /// which is rank 0's if all are done.
  virtual Outcome finish(const Outcome& own) = 0;
  /// Every rank calls this right after finish(). Rank 0 gets the text of each rank, and the others get none.
  virtual std::vector<std::string> collect(const std::string& own) = 0;
};

}  // namespace slpforge
