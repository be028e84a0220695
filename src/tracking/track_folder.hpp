#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "tracking/history.hpp"

namespace slpforge {

/// All that the folder of track can hold.
const std::vector<std::string>& track_entries();

/// Writes the tables of all days in the state. Returns summary.json.
Json write_track_folder(const std::filesystem::path& folder, const TrackState& state,
                        const StaticComparison& comparison);

}  // namespace slpforge
