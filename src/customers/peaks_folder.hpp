#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "customers/peaks.hpp"

namespace slpforge {

/// All that the folder of peaks can hold.
const std::vector<std::string>& peaks_entries();

/// Returns summary.json, which ends with the keys of `more`.
Json write_peaks_folder(const std::filesystem::path& folder, const Layout& layout, const PeakAnalysis& result,
                        const PeakOptions& options, const Json& more);

}  // namespace slpforge
