// The option series, which several commands share.
#pragma once

#include <filesystem>
#include <optional>

#include "api/option.hpp"
#include "model/model_folder.hpp"

namespace slpforge {

Option series_option(std::optional<Flow>& field, const char* choices);

/// A model folder, read for one of the flows.
struct FlowModels {
  /// `wanted` is by default the flow of the folder's own model. Refuses one that the folder does not have.
  FlowModels(const std::filesystem::path& folder, std::optional<Flow> wanted, const HolidayEdits& holidays);

  /// The folder's own. Its classes hold for both flows.
  SavedModel own;
  Flow flow;
  /// Set if the feed-in is wanted, and has a model beside that of the offtake.
  std::optional<SavedModel> feed_in;

  /// The entries with their annual feed-in. For a model of feed-in alone, a list may have that as its
  /// annual_kwh.
  [[nodiscard]] std::vector<CustomerEntry> for_feed_in(std::vector<CustomerEntry> entries) const;
  /// For offtake or feed-in.
  [[nodiscard]] const SavedModel& chosen() const { return feed_in ? *feed_in : own; }
};

}  // namespace slpforge
