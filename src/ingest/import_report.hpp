#pragma once

#include <string>

#include "base/json.hpp"
#include "ingest/import.hpp"

namespace slpforge {

Json summarise(const ImportReport& report, const ImportOptions& options);

/// What each file was taken to be, what was assumed, and what was left out. Files that were read alike are
/// told once.
std::string describe_in_words(const ImportReport& report, const ImportOptions& options, int slot_minutes,
                              bool with_roles);

}  // namespace slpforge
