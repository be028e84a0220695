#pragma once

#include <filesystem>

#include "ingest/earlier_stores.hpp"
#include "ingest/import.hpp"
#include "ingest/joined_spools.hpp"
#include "ingest/skipped_rows.hpp"

namespace slpforge {

/// What a store is built from.
struct StoreMakings {
  const JoinedSpools& spools;
  EarlierStores& earlier;
  const ImportOptions& options;
  ScratchFiles& scratch;
};

/// All ranks call this, and each fills its own blocks. Rank 0 writes them in their order, so that the file
/// has the same bytes on any number of ranks, and it alone completes `skipped` and `report`.
void build_store(const std::filesystem::path& path, const StoreMakings& makings, SkippedRows& skipped,
                 ImportReport& report, Progress& progress);

}  // namespace slpforge
