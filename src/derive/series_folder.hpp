// The models of feed-in and registers in summaries and on disk.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>

#include "base/json.hpp"
#include "derive/other_series.hpp"

namespace slpforge {

/// Its customers, and its errors as a summary has those of the offtake.
Json summarise(const SeriesModel& series, std::uint64_t seed);
/// The keys feed_in, net and registers.
Json summarise(std::span<const SeriesModel> others, std::uint64_t seed);
std::string describe_in_words(std::span<const SeriesModel> others);

/// As a model of its own, with its baseline. Returns all of its summary.json.
Json write_series_model(const std::filesystem::path& folder, const Layout& layout, const SeriesModel& series,
                        const Json& more);
/// Where it belongs in the folder of the offtake's model.
std::filesystem::path folder_of(const std::filesystem::path& model, const SeriesName& name);

}  // namespace slpforge
