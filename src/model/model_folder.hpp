#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "model/assigned_model.hpp"

namespace slpforge {

/// The newest that can be read.
inline constexpr int kModelFormatVersion = 3;

/// In a model's folder: the model of the feed-in, and the folder with one for each register.
inline constexpr const char* kFeedInFolder = "feed_in";
inline constexpr const char* kRegistersFolder = "registers";

/// All that a model folder can hold.
const std::vector<std::string>& model_entries();

/// `paths` and the files of a model folder: inputs that no output may replace.
std::vector<std::filesystem::path> with_model_files(const std::filesystem::path& folder,
                                                    std::vector<std::filesystem::path> paths);

/// The keys of summary.json that a model needs beside its tables.
Json describe_model(const Model& model);

/// All that summary.json holds: those keys, then `more`, then the checksums. A model of one profile may have
/// no assignments.
Json model_summary(const Model& model, std::span<const CustomerEntry> assignments, const Json& more);

/// Writes the model's tables and summary.json, and returns that.
Json write_model(const std::filesystem::path& folder, const Model& model,
                 std::span<const CustomerEntry> assignments, const Json& more);

/// How a model was scored, so that evaluate can do likewise.
struct ScoringRules {
  bool seasonal_part_years = true;
  int portfolio_size = 0;
  std::uint64_t seed = 1;
};

struct SavedModel {
  AssignedModel assigned;
  ScoringRules scoring;
};

/// `holidays` change the model's.
SavedModel read_model(const std::filesystem::path& folder, const HolidayEdits& holidays = {});

}  // namespace slpforge
