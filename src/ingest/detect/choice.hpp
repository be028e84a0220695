// Which of the things that a table measures are a customer's readings.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "ingest/detect/evidence.hpp"
#include "ingest/detect/headings.hpp"
#include "ingest/intake.hpp"

namespace slpforge {

/// Something that a table measures: a column of numbers or, if its rows have channels or units, one of those
/// in it.
struct Measure {
  std::size_t column = 0;
  std::string row_channel;
  std::string row_unit;
  /// At first what the words say, and in the end what it is taken to be.
  Channel channel;
  Sample sample = {};
  std::string why = {};
  /// The user has said what it is.
  bool is_given = false;
};

/// Two measures that could both be the readings, and that nothing tells apart.
using Rivals = std::pair<const Measure*, const Measure*>;

/// Settles which measures are registers, and which way their energy flows.
void settle_meanings(std::span<Measure> measures, const Metadata& above, const ImportOptions& options);

/// Of the measures of one flow, leaves those that add up to it, and marks the others as covered.
std::optional<Rivals> choose_measures(std::span<Measure> measures, ChannelMeaning::Kind flow);

}  // namespace slpforge
