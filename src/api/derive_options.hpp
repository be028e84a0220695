// The options that shape a derivation, which derive, merge, demo and derive_profiles share.
#pragma once

#include <string>
#include <vector>

#include "api/session.hpp"
#include "derive/summary.hpp"
#include "slpforge/derive.hpp"

namespace slpforge {

/// Those of derive's own options that can change its result.
Options shaping_options(DeriveSettings& settings, DeriveOptions& inner);

/// Reads the files that the settings name, and warns of options that do nothing in the recipe.
DeriveOptions derive_options_of(Session& session, DeriveSettings settings, const Layout& layout);

/// The stores, then the files that options name, without their checksums.
std::vector<InputFile> input_files_of(DeriveSettings settings);
/// The value in effect of each option that shapes the result. Files count by their checksums, and not here.
std::string fingerprint_of(DeriveSettings settings, DeriveOptions options);
/// The command that repeats the run, in a folder that holds the inputs.
std::string command_line_of(DeriveSettings settings, const std::vector<InputFile>& inputs);

/// The shaping options that are given, as they hold in any working folder. settings_from() reads them again.
OptionValues portable_options(DeriveSettings settings);
DeriveSettings settings_from(const OptionValues& values);

/// kAutoFuzzifier for auto.
double checked_fuzzifier(const AutoOr<double>& fuzzifier);

}  // namespace slpforge
