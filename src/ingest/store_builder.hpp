#pragma once

#include <filesystem>

#include "ingest/intake.hpp"

namespace slpforge {

/// Turns the spool's readings into a store, and adds to the report what became of them.
void build_store(const std::filesystem::path& path, const Spool& spool, const ImportOptions& options,
                 SkippedRows& skipped, ImportReport& report, Progress& progress);

}  // namespace slpforge
