// The steps from settings to a model, which derive, merge, demo and derive_profiles share.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "api/derive_options.hpp"
#include "derive/saved_cells.hpp"

namespace slpforge {

/// A derivation with its summary.
struct DerivedRun {
  Layout layout;
  Recipe recipe;
  Derivation result;
  Report report;

  /// Writes the model and its report. Returns all of summary.json.
  Json write(const std::filesystem::path& folder) const;
};

std::vector<std::filesystem::path> paths_of(const std::vector<InputFile>& inputs);

class DeriveRun {
 public:
  /// The readings are the settings' stores, unless they are given.
  DeriveRun(Session& session, const DeriveSettings& settings, std::unique_ptr<Source> readings = nullptr);

  [[nodiscard]] const Source& stores() const { return *stores_; }
  [[nodiscard]] const DeriveOptions& options() const { return options_; }
  [[nodiscard]] std::size_t cells() const { return list_cells(options_.recipe).size(); }
  [[nodiscard]] std::vector<std::filesystem::path> input_paths() const { return paths_of(inputs_); }
  /// The first call reads all inputs for their checksums, shared among the ranks.
  const RunIdentity& identity();

  /// Records an input under the name that it will have when the run is over.
  void rename_input(std::size_t index, const std::string& path) {
    identity();
    inputs_[index].path = path;
  }

  /// Only the root gets the result.
  std::optional<DerivedRun> derive_model(const GridControl& control);
  /// The root writes the model to `folder`, and is the only rank that gets a report.
  Report derive_into(const std::filesystem::path& folder, const GridControl& control);

 private:
  Report derive_feed_in_alone(const std::filesystem::path& folder);

  Session& session_;
  DeriveSettings settings_;
  std::unique_ptr<Source> stores_;
  DeriveOptions options_;
  std::string fingerprint_;
  std::vector<InputFile> inputs_;
  std::optional<RunIdentity> identity_;
};

DeriveResult derive_result_of(const Report& report);

}  // namespace slpforge
