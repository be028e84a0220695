#include "ingest/store_builder.hpp"

#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/intake.hpp"
#include "ingest/parcels.hpp"
#include "ingest/survey.hpp"
#include "store/store.hpp"

namespace slpforge {
namespace {

/// The slot and the span of dates must be known before the first block is written, so the spools are read
/// twice.
class StoreBuilder {
 public:
  StoreBuilder(const StoreMakings& makings, Progress& progress)
      : spool_(makings.spools),
        earlier_(makings.earlier),
        options_(makings.options),
        scratch_(makings.scratch),
        ranks_(scratch_.ranks()),
        progress_(progress),
        any_feed_in_(std::any_of(spool_.all_series().begin(), spool_.all_series().end(),
                                 [](const Series& one) { return one.name.is_feed_in; })) {}

  void build(const std::filesystem::path& path, SkippedRows& skipped, ImportReport& report) {
    shape(report);
    std::optional<StoreWriter> writer;
    if (ranks_.rank() == 0) writer.emplace(path, layout_);
    // The other ranks' blocks wait in their scratch files, one after the other.
    const std::vector<std::int64_t> starts = ranks_.concatenate(std::vector{scratch_.reserve(0)});
    const FillingNotes own = fill_own_blocks([&](int block, std::size_t series, std::span<const float> kwh) {
      if (writer) return writer->write(block * kLanes, layout_.lanes_in(block), kwh, series);
      scratch_.write(scratch_.reserve(kwh.size_bytes()), std::as_bytes(kwh));
    });
    scratch_.share();
    share_parcels<FillingNotes>(own, ranks_, [&](int /*rank*/, const FillingNotes& notes) {
      if (writer) take_notes(notes, skipped, report);
    });
    if (!writer) return;
    for (int rank = 1; rank < ranks_.size(); ++rank) copy_blocks(rank, starts[rank], *writer);
    writer->close();
  }

 private:
  /// Calls `visit(customer, series, is_feed_in)`. Feed-in that cannot be resolved goes to `problems`, if the
  /// files are read for their offtake.
  template <class Visit>
  void for_each_series(int block, int fallback, std::vector<std::string>& problems, Visit visit) const {
    spool_.for_each_customer(
        block, options_.memory_bytes / 6 / omp_get_max_threads(),
        [&](int customer, std::vector<Reading>& readings) {
          const auto resolve = [&](std::vector<Reading>& own) {
            return resolve_series(own, spool_.customers()[customer], spool_, options_, fallback);
          };
          const auto first_fed_in =
              !any_feed_in_
                  ? readings.end()
                  : std::stable_partition(readings.begin(), readings.end(), [&](const Reading& one) {
                      return !spool_.series_of(one).name.is_feed_in;
                    });
          std::vector<Reading> fed_in(first_fed_in, readings.end());
          readings.erase(first_fed_in, readings.end());
          const bool has_offtake = !readings.empty();
          if (has_offtake) visit(customer, resolve(readings), false);
          if (fed_in.empty()) return;
          try {
            visit(customer, resolve(fed_in), true);
          } catch (const InputError& error) {
            if (!has_offtake) throw;
            problems.emplace_back(error.what());
          }
        });
  }

  void advance(std::string_view stage, int block) const {
    progress_.advance(stage, static_cast<double>(block - spool_.first_block()) /
                                 (spool_.end_block() - spool_.first_block()));
  }

  [[nodiscard]] Surveys survey_block(int block) const {
    Surveys surveys;
    std::vector<std::string> later;
    for_each_series(block, kTooFewToTell, later,
                    [&](int /*customer*/, const CustomerSeries& series, bool is_feed_in) {
                      Survey& own = surveys[is_feed_in ? 1 : 0];
                      own.add(series.steps);
                      for (const auto& [name, readings] : series.channels) {
                        own.add(readings);
                        if (!readings.empty()) own.tariffs.insert(spool_.series_of(readings[0]).name.tariff);
                      }
                    });
    return surveys;
  }

  [[nodiscard]] Surveys survey() const {
    const auto add = [](Surveys& sum, const Surveys& more) {
      for (std::size_t flow = 0; flow < sum.size(); ++flow) sum[flow].add(more[flow]);
    };
    const int round = 8 * omp_get_max_threads();
    Surveys own;
    for (int first = spool_.first_block(); first < spool_.end_block(); first += round) {
      advance("Finding the intervals", first);
      std::vector<Surveys> parts(std::min(round, spool_.end_block() - first));
      for_each_in_parallel(parts.size(), [&](std::size_t offset) {
        parts[offset] = survey_block(first + static_cast<int>(offset));
      });
      for (const Surveys& part : parts) add(own, part);
    }
    Surveys all;
    share_parcels<Surveys>(own, ranks_, [&](int /*rank*/, const Surveys& theirs) { add(all, theirs); });
    for (const std::string& tariff : earlier_.layout().registers()) all[0].tariffs.insert(tariff);
    return all;
  }

  void shape(ImportReport& report) {
    if (report.files.empty()) {
      layout_ = earlier_.layout();
      layout_.clock.holidays = options_.holidays;
      layout_.customers = spool_.customers();
    } else {
      StoreShape shape = shape_store(survey(), spool_, options_, report.files[0].file);
      layout_ = std::move(shape.layout);
      usual_ = shape.usual_step;
      report.interval_minutes = std::move(shape.interval_minutes);
    }
    earlier_.widen(layout_);
  }

  void fill(int index, const SlotFiller& filler, FilledBlock& block) const {
    filler.clear(index, block);
    for_each_series(index, usual_, block.notes.feed_in_problems,
                    [&](int customer, CustomerSeries series, bool is_feed_in) {
                      block.notes.counts.add(series.counts);
                      is_feed_in ? filler.put_feed_in(customer, series, block)
                                 : filler.put_offtake(customer, series, block);
                    });
    earlier_.fill_in(index, options_.conflicts, block);
  }

  /// Calls `write(block, series, kwh)` in the order of the blocks.
  template <class Write>
  FillingNotes fill_own_blocks(Write write) const {
    const bool skips_bad_rows = !options_.skipped_rows.empty();
    const SlotFiller filler(spool_, layout_, skips_bad_rows);
    const std::size_t arrays = layout_.series.size() + (earlier_.empty() ? 0 : 1);
    std::vector<FilledBlock> blocks(
        std::clamp<std::size_t>(options_.memory_bytes / 4 / (arrays * layout_.block_size() * sizeof(float)),
                                1, omp_get_max_threads()));
    FillingNotes notes;
    for (int first = spool_.first_block(); first < spool_.end_block();
         first += static_cast<int>(blocks.size())) {
      advance("Writing the store", first);
      const int count = std::min(static_cast<int>(blocks.size()), spool_.end_block() - first);
      for_each_in_parallel(
          count, [&](std::size_t offset) { fill(first + static_cast<int>(offset), filler, blocks[offset]); });
      for (int offset = 0; offset < count; ++offset) {
        const FilledBlock& block = blocks[offset];
        notes.add(block.notes);
        if (!skips_bad_rows && !notes.off_grid.empty()) return notes;  // It will be refused.
        for (std::size_t series = 0; series < block.kwh.size(); ++series)
          write(first + offset, series, block.kwh[series]);
      }
    }
    return notes;
  }

  void take_notes(const FillingNotes& notes, SkippedRows& skipped, ImportReport& report) const {
    const TimeZone zone(options_.timezone);
    for (const Reading& reading : notes.off_grid) {
      const Series& series = spool_.series_of(reading);
      const int length = reading.length;
      skipped.add(
          series.file, reading.line,
          fmt::format("{} is off the grid of {} minutes that the other readings have on the local clock. "
                      "Correct the stamp, or remove the line.",
                      zone.format(instant_at(reading.minute + (series.stamp == Stamp::kEnd ? length : 0))),
                      length),
          "");
    }
    report.add(notes.counts);
    if (report.feed_in_problem.empty() && !notes.feed_in_problems.empty())
      report.feed_in_problem = notes.feed_in_problems[0];
    report.without_feed_in += std::ssize(notes.feed_in_problems);
  }

  void copy_blocks(int rank, std::int64_t offset, StoreWriter& writer) const {
    std::vector<float> kwh;
    for (int block = spool_.first_block_of(rank); block < spool_.first_block_of(rank + 1); ++block) {
      progress_.advance("Joining the ranks' shares", static_cast<double>(block) / layout_.blocks());
      kwh.resize(layout_.block_size() / kLanes * layout_.lanes_in(block));
      for (std::size_t series = 0; series < layout_.series.size(); ++series) {
        scratch_.read(rank, offset, std::as_writable_bytes(std::span(kwh)));
        offset += static_cast<std::int64_t>(kwh.size() * sizeof(float));
        writer.write(block * kLanes, layout_.lanes_in(block), kwh, series);
      }
    }
  }

  const JoinedSpools& spool_;
  EarlierStores& earlier_;
  const ImportOptions& options_;
  ScratchFiles& scratch_;
  Communicator& ranks_;
  Progress& progress_;
  bool any_feed_in_;
  Layout layout_;
  int usual_ = 0;
};

}  // namespace

void build_store(const std::filesystem::path& path, const StoreMakings& makings, SkippedRows& skipped,
                 ImportReport& report, Progress& progress) {
  StoreBuilder(makings, progress).build(path, skipped, report);
}

}  // namespace slpforge
