// The warnings of all ranks, for the one who listens to rank 0.
#pragma once

#include <set>
#include <string>
#include <string_view>

#include "engine/job.hpp"
#include "slpforge/progress.hpp"

namespace slpforge {

/// Passes everything on to a rank's own listener, and keeps the warnings.
class JobWarnings final : public Progress {
 public:
  /// `listener` may be null.
  explicit JobWarnings(Progress* listener) : listener_(listener != nullptr ? *listener : nobody_) {}

  void advance(std::string_view stage, double done) override { listener_.advance(stage, done); }
  void note(const std::string& message) override { listener_.note(message); }
  void warn(const std::string& message) override;

  /// Rank 0's listener hears, once each, the warnings that only other ranks have had. Every rank calls this
  /// right after Job::finish().
  void gather(Job& job);

 private:
  Progress nobody_;
  Progress& listener_;
  std::set<std::string> known_;
  /// Those since the last gathering, each ended by a zero byte.
  std::string fresh_;
};

}  // namespace slpforge
