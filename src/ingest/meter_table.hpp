#pragma once

#include "ingest/import.hpp"
#include "ingest/spool.hpp"

namespace slpforge {

/// Streams a wide or long CSV file into the spool.
FileReport read_meter_table(const std::filesystem::path& path, const ImportOptions& options, Spool& spool,
                            Progress& progress);

}  // namespace slpforge
