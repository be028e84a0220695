// Results as JSON, for summary.json and the caller. Errors and gains are in percent.
#pragma once

#include <string>
#include <vector>

#include "base/json.hpp"
#include "derive/derive.hpp"

namespace slpforge {

struct InputFile {
  /// "store", or the option that named it.
  std::string role;
  std::string path;
  std::string checksum;
};

/// Every option that can change a result. Those that name a file are among the inputs.
Json describe_options(const DeriveOptions& options);
Json describe_days(const Layout& layout, const std::vector<int>& layers);
Json describe_profiles(const Profiles& profiles, const Population& population,
                       std::span<const Precision> precision = {});
Json describe_inputs(const std::vector<InputFile>& inputs);

Json summarise(const Derivation& result, const Layout& layout, const DeriveOptions& options,
               const std::vector<InputFile>& inputs, const std::string& device);

}  // namespace slpforge
