#include "ingest/parcels.hpp"

#include <nlohmann/json.hpp>

#include <array>
#include <bit>
#include <vector>

#include "ingest/shared_reading.hpp"
#include "ingest/slot_filler.hpp"
#include "ingest/survey.hpp"

namespace slpforge {

// NOLINTBEGIN(readability-identifier-naming): the library's names.
void to_json(nlohmann::json& json, const Reading& reading) {
  json = std::bit_cast<std::array<std::uint32_t, 4>>(reading);
}
void from_json(const nlohmann::json& json, Reading& reading) {
  reading = std::bit_cast<Reading>(json.get<std::array<std::uint32_t, 4>>());
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Issue, line, second, meter)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SeriesName, is_feed_in, tariff)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Series, file, channel, kind, stamp, meter, name)

/// The series of a file share its issues, so these are sent once.
void to_json(nlohmann::json& json, const std::vector<Series>& all) {
  json = nlohmann::json::array();
  const std::vector<Issue>* last = nullptr;
  for (const Series& series : all) {
    nlohmann::json& own = json.emplace_back(series);
    if (series.issues)
      own["issues"] = series.issues.get() == last ? nlohmann::json() : nlohmann::json(*series.issues);
    if (series.issues) last = series.issues.get();
  }
}
void from_json(const nlohmann::json& json, std::vector<Series>& all) {
  std::shared_ptr<const std::vector<Issue>> last;
  for (const nlohmann::json& own : json) {
    all.push_back(own.get<Series>());
    if (!own.contains("issues")) continue;
    if (!own["issues"].is_null())
      last = std::make_shared<std::vector<Issue>>(own["issues"].get<std::vector<Issue>>());
    all.back().issues = last;
  }
}

// Only a dry run shows the rest of a role, and it is not shared.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ColumnRole, column, role, why)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LeftOutChannel, reason, values, sum)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FileReport, file, format, layout, columns, unused_columns, units,
                                   registers, stamp, timezone, assumptions, values, estimated, unusable,
                                   channels, left_out, roles, feed_in_channels)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SkippedPart, path, rows)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ReadingNotes, files, passed_over, skipped, recoded_id, refusal)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Survey::Year, count, first, last)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Survey, steps, lengths, years, tariffs)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(ReadingCounts, duplicates, conflicts, register_resets, incomplete_slots,
                                   replaced)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(FillingNotes, counts, off_grid, feed_in_problems)
// NOLINTEND(readability-identifier-naming)

/// CBOR, unlike JSON's text, holds every number exactly, and names that are not UTF-8.
template <class T>
void share_parcels(const T& own, Communicator& ranks, const std::function<void(int, const T&)>& visit) {
  std::string bytes;
  if (ranks.size() > 1) nlohmann::json::to_cbor(nlohmann::json(own), bytes);
  ranks.pass_round(bytes, [&](int rank, const std::string& theirs) {
    if (rank == ranks.rank()) return visit(rank, own);
    visit(rank, nlohmann::json::from_cbor(theirs).get<T>());
  });
}

template <class T>
using ParcelVisitor = const std::function<void(int, const T&)>&;
template void share_parcels(const std::vector<std::string>&, Communicator&,
                            ParcelVisitor<std::vector<std::string>>);
template void share_parcels(const std::vector<Series>&, Communicator&, ParcelVisitor<std::vector<Series>>);
template void share_parcels(const ReadingNotes&, Communicator&, ParcelVisitor<ReadingNotes>);
template void share_parcels(const Surveys&, Communicator&, ParcelVisitor<Surveys>);
template void share_parcels(const FillingNotes&, Communicator&, ParcelVisitor<FillingNotes>);

}  // namespace slpforge
