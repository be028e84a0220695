// Writes known readings as a portal might.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "calendar/date.hpp"

namespace slpforge::testing {

struct MadeExport {
  std::string text;
  /// In the store's order. Empty if the file names no customer.
  std::vector<std::string> ids;
  /// What each customer took, in Wh by the start of the interval. The clock is that of Berlin.
  std::vector<std::map<Instant, long>> readings;
  /// For a message.
  std::string traits;
};

/// The seed picks a language, a layout, a way to write times, a way to write energy, and columns that are
/// neither.
MadeExport make_export(unsigned seed);

}  // namespace slpforge::testing
