#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "derive/derive.hpp"
#include "scoring/evaluate.hpp"

namespace slpforge {

inline constexpr int kModelFormatVersion = 1;

/// All that a model folder can hold.
const std::vector<std::string>& model_entries();

/// `paths` and the files of a model folder: inputs that no output may replace.
std::vector<std::filesystem::path> with_model_files(const std::filesystem::path& folder,
                                                    std::vector<std::filesystem::path> paths);

/// `summary` goes into summary.json, after the keys that describe the model. Returns all that the file holds.
Json write_derivation(const std::filesystem::path& folder, const Layout& layout, const Recipe& recipe,
                      const Derivation& result, const Json& summary);

/// The keys of summary.json that a model needs beside its tables.
Json describe_model(const Model& model);

/// All that summary.json holds: those keys, then `more`, then the checksums.
Json model_summary(const Layout& layout, const Profiles& profiles, const Population& population,
                   const Json& more);

struct SavedModel {
  AssignedModel assigned;
  /// How it was scored, so that evaluate can do likewise.
  EvaluateOptions scoring;
};

/// `holidays` are added to the model's.
SavedModel read_model(const std::filesystem::path& folder, const std::vector<Date>& holidays = {});

}  // namespace slpforge
