// What all readings of an import show: from that come the store's slot, dates and series.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "ingest/series.hpp"

namespace slpforge {

/// The intervals and the years that occur.
struct Survey {
  /// A stretch of 365 days.
  struct Year {
    std::int64_t count = 0;
    Reading first;
    Reading last;
  };

  StepCounts steps{};
  std::map<int, Reading> lengths;  ///< Each with a reading that has it.
  std::map<int, Year> years;
  std::set<std::string> tariffs;

  void add(int number, const Year& other);
  void add(const StepCounts& other);
  void add(const std::vector<Reading>& readings);
  void add(const Survey& other);
};

/// Of the offtake, and of the feed-in.
using Surveys = std::array<Survey, 2>;

struct StoreShape {
  Layout layout;
  /// The most frequent interval, in minutes.
  int usual_step = 0;
  /// All that occur.
  std::vector<int> interval_minutes;
};

/// Refuses readings that fit no slot, or that lie years apart. `first_file` is for a message.
StoreShape shape_store(const Surveys& surveys, const JoinedSpools& spools, const ImportOptions& options,
                       const std::string& first_file);

}  // namespace slpforge
