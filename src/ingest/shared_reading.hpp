// Reading the files of an import on all ranks and threads.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "ingest/import.hpp"
#include "ingest/inputs.hpp"
#include "ingest/skipped_rows.hpp"
#include "ingest/spool.hpp"

namespace slpforge {

/// What some files have shown beside their readings, in the order of the files.
struct ReadingNotes {
  std::vector<FileReport> files;
  std::vector<std::string> passed_over;
  std::vector<SkippedPart> skipped;
  /// The first id that was not UTF-8.
  std::string recoded_id;
  /// The first fault, where it was put off.
  std::string refusal;

  void add(const ReadingNotes& later);
  [[nodiscard]] bool has_values() const;
};

/// What all ranks have read.
struct Harvest {
  /// This rank's, in the order of their files.
  std::deque<Spool> spools;
  /// Of all ranks.
  ReadingNotes notes;
};

/// Standard profiles are no customers, unless there is nothing else. So they are kept apart.
struct Harvests {
  Harvest meters;
  Harvest profiles;
};

/// Each rank reads a range of the files, and shares it among its threads. All ranks pass the same files.
Harvests read_files_together(const std::vector<NamedFile>& files, const ImportOptions& options,
                             ScratchFiles& scratch, Progress& progress);

}  // namespace slpforge
