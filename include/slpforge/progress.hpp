// How a caller hears of progress.
#pragma once

#include <string>
#include <string_view>

namespace slpforge {

/// Hears how a long call is getting on. The library never prints; this base class says nothing.
class Progress {
 public:
  virtual ~Progress() = default;
  /// `done` runs from 0 to 1 within a stage.
  virtual void advance(std::string_view /*stage*/, double /*done*/) {}
  virtual void note(const std::string& /*message*/) {}
  virtual void warn(const std::string& /*message*/) {}
};

}  // namespace slpforge
