#pragma once

#include <nlohmann/json.hpp>
#include <vector>

#include "cli/derive_options.hpp"
#include "derive/saved_cells.hpp"
#include "store/joined_stores.hpp"

namespace slpforge::cli {

struct Report {
  Json json;
  std::string text;
};

/// The steps from arguments to a model folder, which derive, merge and demo share.
class DeriveRun {
 public:
  /// `shaping` holds the stores and the shaping options. How the work is shared comes from the context.
  DeriveRun(Context& context, const Arguments& shaping);

  [[nodiscard]] const Source& stores() const { return stores_; }
  [[nodiscard]] const DeriveOptions& options() const { return options_; }
  [[nodiscard]] std::size_t cells() const { return list_cells(options_.recipe).size(); }
  [[nodiscard]] std::vector<std::filesystem::path> input_paths() const;
  /// The first call reads all inputs for their checksums, shared among the ranks.
  const RunIdentity& identity();

  /// Records an input under the name that it will have when the run is over.
  void rename_input(std::size_t index, const std::string& path) {
    identity();
    inputs_[index].path = path;
  }

  /// Derives the model. The root writes it to `folder`, and is the only rank that gets a report.
  Report derive_into(const std::filesystem::path& folder, const GridControl& control);

 private:
  Context& context_;
  JoinedStores stores_;
  DeriveOptions options_;
  std::vector<InputFile> inputs_;
  std::optional<RunIdentity> identity_;
};

}  // namespace slpforge::cli
