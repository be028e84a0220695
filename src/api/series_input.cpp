#include "api/series_input.hpp"

#include <algorithm>
#include "base/fail.hpp"

namespace slpforge {

Option series_option(std::optional<Flow>& field, const char* choices) {
  return option({"series", "FLOW", fmt::format("{} (default: offtake)", choices)}, field);
}

FlowModels::FlowModels(const std::filesystem::path& folder, std::optional<Flow> wanted,
                       const HolidayEdits& holidays)
    : own(read_model(folder, holidays)),
      flow(wanted.value_or(own.assigned.model.solar ? Flow::kFeedIn : Flow::kOfftake)) {
  if (own.assigned.model.solar && flow != Flow::kFeedIn)
    refuse(
        "{}: this is a model of feed-in alone. Pass `series` feed-in, or derive one from stores that have "
        "offtake too.",
        folder.string());
  if (own.assigned.model.solar || flow == Flow::kOfftake) return;
  if (!exists(folder / kFeedInFolder))
    refuse(
        "{}: the model has no feed-in. Derive it from stores that have some: import files with a column or a "
        "channel of feed-in, or pass `as` feed-in or `as` net to import.",
        folder.string());
  feed_in = read_model(folder / kFeedInFolder, holidays);
  const auto has_same_name = [](const Profile& a, const Profile& b) { return a.name == b.name; };
  const std::vector<Profile>& profiles = feed_in->assigned.model.profiles;
  if (!std::equal(profiles.begin(), profiles.end(), own.assigned.model.profiles.begin(),
                  own.assigned.model.profiles.end(), has_same_name))
    refuse("{}: its profiles are not those of the model around it. Derive the model again.",
           (folder / kFeedInFolder).string());
}

std::vector<CustomerEntry> FlowModels::for_feed_in(std::vector<CustomerEntry> entries) const {
  const bool has_column = !entries.empty() && entries[0].annual_feed_in_kwh;
  return feed_in || (flow == Flow::kFeedIn && has_column) ? by_feed_in(std::move(entries)) : entries;
}

}  // namespace slpforge
