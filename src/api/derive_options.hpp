// The options that shape a derivation, which several commands share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/context.hpp"
#include "derive/derive.hpp"
#include "derive/summary.hpp"
#include "model/legacy_table.hpp"

namespace slpforge::cli {

/// Those of derive that can change its result.
const std::vector<Option>& shaping_options();
/// One of them, for another command that takes it in the same sense.
Option shaping_option(std::string_view name);

DeriveOptions derive_options_of(const Arguments& arguments, const Layout& layout);
/// The stores, then the files that options name, without their checksums.
std::vector<InputFile> input_files_of(const Arguments& arguments);
/// Arguments that give the same result from any working folder.
std::vector<std::string> portable_arguments(const Arguments& arguments);

AnnualOptions annual_of(const Arguments& arguments);
std::optional<LegacyTable> legacy_of(const Arguments& arguments, const Clock& clock);
/// kAutoFuzzifier for "auto".
double parse_fuzzifier(const std::string& word);
/// Applies --scale, --restarts, --select-by, --max-iterations, --tolerance and --seed.
void read_clustering_options(const Arguments& arguments, FuzzyOptions& options);
/// Applies --indices.
std::vector<Index> indices_of(const Arguments& arguments, std::vector<Index> otherwise);

}  // namespace slpforge::cli
