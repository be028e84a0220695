// Each writes report.html into a folder. Whatever grows with the data is cut to a fixed number.
#pragma once

#include <filesystem>

#include "base/json.hpp"
#include "customers/peaks.hpp"
#include "customers/target.hpp"
#include "derive/derive.hpp"
#include "tracking/history.hpp"

namespace slpforge {

/// For derive and update. It names no customer.
void write_model_report(const std::filesystem::path& folder, const Layout& layout, const Derivation& result,
                        const Json& summary);

void write_feed_in_report(const std::filesystem::path& folder, const SeriesModel& series,
                          const Json& summary);
void write_track_report(const std::filesystem::path& folder, const TrackState& state,
                        const StaticComparison& comparison, const Json& summary);
void write_target_report(const std::filesystem::path& folder, const Layout& layout, const Targeting& result,
                         const Json& summary);
void write_peaks_report(const std::filesystem::path& folder, const PeakAnalysis& result, const Json& summary);

}  // namespace slpforge
