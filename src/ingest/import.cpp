#include "ingest/import.hpp"

#include <algorithm>
#include <iterator>

#include "base/fail.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/shared_reading.hpp"
#include "ingest/store_builder.hpp"

namespace slpforge {
namespace {

[[noreturn]] void refuse_as_empty(const ImportReport& report, const std::filesystem::path& first) {
  if (report.files.empty()) refuse("{}: it holds no meter file. Check the name.", first.string());
  const FileReport& file = report.files[0];
  if (file.estimated > 0) refuse("{}: all of its values are estimates. Drop `measured_only`.", file.file);
  if (report.skipped_rows > 0) refuse("{}: no row can be read. Drop `bad_rows` skip to see why.", file.file);
  if (file.left_out.empty()) refuse("{}: every cell for a reading is empty. Check the export.", file.file);
  const auto& [name, channel] = *file.left_out.begin();
  refuse("{}: it holds no consumption; the channel {} is {}. If that is wrong, pass `channels` {}.",
         file.file, quote(name), channel.reason, quote(name));
}

/// The meters' readings or, if there are none, the standard profiles. Fills in what the report says of files.
Harvest& choose_harvest(Harvests& harvests, ImportReport& report, Progress& progress) {
  const ReadingNotes& meters = harvests.meters.notes;
  ReadingNotes& profiles = harvests.profiles.notes;
  report.files = meters.files;
  report.passed_over = meters.passed_over;
  for (const SkippedPart& part : meters.skipped) report.skipped_rows += part.rows;
  if (meters.has_values()) return harvests.meters;
  if (!profiles.refusal.empty()) throw InputError(profiles.refusal);
  if (!profiles.has_values()) return harvests.meters;
  report.files = profiles.files;
  profiles.skipped.insert(profiles.skipped.begin(), meters.skipped.begin(), meters.skipped.end());
  progress.warn(
      "The files hold standard profiles and no meter's readings, so the store's customers are profiles.");
  return harvests.profiles;
}

}  // namespace

ImportReport import_files(const std::vector<std::filesystem::path>& files, const ImportOptions& options,
                          const std::filesystem::path& draft, Progress& progress, Communicator& ranks) {
  if (options.slot_minutes &&
      (*options.slot_minutes < 15 || 60 % *options.slot_minutes != 0 || *options.slot_minutes == 20))
    refuse("`slot_minutes` is {}. Use 15, 30 or 60.", *options.slot_minutes);
  if (files.empty()) refuse("No meter file is named.");
  const TimeZone known(options.timezone);
  std::vector<std::filesystem::path> stores;
  std::vector<std::filesystem::path> deliveries;
  std::partition_copy(files.begin(), files.end(), std::back_inserter(stores), std::back_inserter(deliveries),
                      hdf5::is_one);
  EarlierStores earlier(stores);
  const ImportOptions fitted = earlier.fit(options);
  ImportReport report;
  report.stores.assign(stores.begin(), stores.end());

  ScratchFiles scratch(draft.string() + ".scratch", ranks);
  Harvests harvests = read_files_together(list_files(deliveries), fitted, scratch, progress);
  Harvest& harvest = choose_harvest(harvests, report, progress);
  if (!deliveries.empty() && !harvest.notes.has_values()) refuse_as_empty(report, deliveries[0]);
  std::vector<Spool*> spools;
  for (Spool& spool : harvest.spools) spools.push_back(&spool);
  const JoinedSpools joined(spools, earlier.layout().customers, scratch);

  const bool is_root = ranks.rank() == 0;
  SkippedRows skipped(is_root ? fitted.skipped_rows : "");
  if (is_root) {
    for (const SkippedPart& part : harvest.notes.skipped) skipped.add(part);
  }
  build_store(draft, {joined, earlier, fitted, scratch}, skipped, report, progress);
  report.skipped_rows = skipped.finish().rows;
  if (report.without_feed_in > 0)
    progress.warn(fmt::format("The feed-in of {} is left out, wholly or in part. {}",
                              counted(report.without_feed_in, "customer"), report.feed_in_problem));
  if (!harvest.notes.recoded_id.empty()) {
    progress.warn(
        fmt::format("Some ids are not UTF-8, and were read as Windows-1252, such as {}. If that is wrong, "
                    "save the file as UTF-8.",
                    quote(harvest.notes.recoded_id)));
  }
  return report;
}

}  // namespace slpforge
