#include "ingest/shared_reading.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <span>
#include <thread>

#include "base/text.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/parcels.hpp"

namespace slpforge {
namespace {

using FileRange = std::span<const NamedFile>;

/// Opening a file and finding its columns costs as much as reading so many bytes.
constexpr double kCostOfAFile = 1 << 16;

double cost_of(const NamedFile& file) {
  return file.is_by_product ? 0.0 : static_cast<double>(file.bytes) + kCostOfAFile;
}

double cost_of(FileRange files) {
  double cost = 0.0;
  for (const NamedFile& file : files) cost += cost_of(file);
  return cost;
}

/// Ranges of about one cost. Some may be empty.
std::vector<FileRange> divide(FileRange files, int parts) {
  const double each = cost_of(files) / parts;
  std::vector<FileRange> ranges;
  double before = 0.0;
  for (int part = 1; part < parts; ++part) {
    std::size_t count = 0;
    for (; count < files.size() && before + cost_of(files[count]) / 2.0 <= part * each; ++count)
      before += cost_of(files[count]);
    ranges.push_back(files.first(count));
    files = files.subspan(count);
  }
  ranges.push_back(files);
  return ranges;
}

/// A range for each of as many readers as can be kept about equally busy. A reader with several threads
/// shares the pieces of a table among them, which gains less.
std::vector<FileRange> divide_among_threads(FileRange files, const ImportOptions& options) {
  constexpr std::size_t kBytesToAReader = std::size_t{128} << 20U;
  constexpr double kMostImbalance = 1.5;
  const std::size_t most = options.on_roles ? 1 : options.memory_bytes / kBytesToAReader;
  for (auto readers =
           static_cast<int>(std::min({most, files.size(), static_cast<std::size_t>(omp_get_max_threads())}));
       readers > 1; --readers) {
    std::vector<FileRange> ranges = divide(files, readers);
    const double limit = kMostImbalance * cost_of(files) / readers;
    if (std::all_of(ranges.begin(), ranges.end(), [&](FileRange range) { return cost_of(range) <= limit; }))
      return ranges;
  }
  return {files};
}

/// Reads a range of files on one thread.
class RangeReader final : public Progress {
 public:
  /// `heard` is called whenever the reader gets on, with the stage and how far that is. It may throw.
  RangeReader(int number, ImportOptions options, ScratchFiles& scratch, Harvests& harvests,
              std::function<void(std::string_view, double)> heard)
      : options_(std::move(options)),
        unpacked_(scratch.path_for(fmt::format("{}-input", number))),
        meters_(harvests.meters.spools.emplace_back(scratch, options_.memory_bytes / 2),
                list_path(scratch, fmt::format("{}-skipped", number))),
        profiles_(harvests.profiles.spools.emplace_back(scratch, options_.memory_bytes / 8),
                  list_path(scratch, fmt::format("{}-skipped-profiles", number))),
        heard_(std::move(heard)) {}

  void read(FileRange files) {
    for (const NamedFile& file : files) {
      present_cost_ = cost_of(file);
      for_each_input(
          file, unpacked_, [&](const Input& input) { read(input); },
          [&](const std::string& name) { meters_.notes.passed_over.push_back(name); });
      cost_done_ = cost_before_ += present_cost_;
    }
  }

  /// Other threads may ask.
  [[nodiscard]] double cost_done() const { return cost_done_; }
  const ReadingNotes& finish_meters() { return meters_.finish(); }
  const ReadingNotes& finish_profiles() { return profiles_.finish(); }

  void advance(std::string_view stage, double done) override {
    cost_done_ = cost_before_ + done * present_cost_;
    heard_(stage, done);
  }

 private:
  struct Basket {
    Basket(Spool& own, const std::string& list) : spool(own), skipped(list) {}

    const ReadingNotes& finish() {
      if (skipped.count() > 0) notes.skipped = {skipped.finish()};
      notes.recoded_id = spool.recoded_id();
      return notes;
    }

    Spool& spool;
    SkippedRows skipped;
    ReadingNotes notes;
  };

  [[nodiscard]] std::string list_path(const ScratchFiles& scratch, const std::string& name) const {
    return options_.skipped_rows.empty() ? "" : scratch.path_for(name);
  }

  void read(const Input& input) {
    Intake intake(input, options_, meters_.spool, meters_.skipped, *this);
    const Content content = read_input(intake);
    if (content == Content::kNothing) return meters_.notes.passed_over.push_back(input.name);
    intake.finish();
    meters_.notes.files.push_back(intake.report());
    if (content == Content::kProfiles && !meters_.notes.has_values()) read_profiles(input);
  }

  /// A fault in them counts only if no file at all has a meter's readings, which one reader cannot know.
  void read_profiles(const Input& input) {
    try {
      Intake intake(input, options_, profiles_.spool, profiles_.skipped, *this);
      intake.report().format = Format::kMscons;
      read_mscons_profiles(intake);
      profiles_.notes.files.push_back(intake.report());
    } catch (const InputError& error) {
      if (profiles_.notes.refusal.empty()) profiles_.notes.refusal = error.what();
    }
  }

  ImportOptions options_;
  std::string unpacked_;
  Basket meters_;
  Basket profiles_;
  std::function<void(std::string_view, double)> heard_;
  double cost_before_ = 0.0;
  double present_cost_ = 0.0;
  std::atomic<double> cost_done_ = 0.0;
};

/// The readers of one rank. Only the calling thread talks to `progress`. Of several faults, that in the
/// earliest file is thrown.
class ReadingTeam {
 public:
  ReadingTeam(FileRange files, ImportOptions options, ScratchFiles& scratch, Harvests& harvests,
              Progress& progress)
      : ranges_(divide_among_threads(files, options)),
        size_(static_cast<int>(ranges_.size())),
        cost_(cost_of(files)),
        stage_("Reading " + counted(std::ssize(files), "file")),
        progress_(progress),
        failures_(size_),
        first_failed_(size_) {
    options.memory_bytes /= size_;
    for (int number = 0; number < size_; ++number) {
      readers_.emplace_back(
          number, options, scratch, harvests,
          [this, number, is_single = files.size() == 1](std::string_view stage, double done) {
            if (first_failed_ < number) throw Stopped();
            if (is_single) return progress_.advance(stage, done);
            if (std::this_thread::get_id() == caller_) tell_progress();
          });
    }
  }

  std::deque<RangeReader>& run() {
    if (size_ == 1) {
      // Inside a team, its own threads would be started anew for each piece.
      readers_[0].read(ranges_[0]);
      return readers_;
    }
    const int threads = omp_get_max_threads();
    const int levels = omp_get_max_active_levels();
    omp_set_max_active_levels(omp_get_active_level() + 2);
#pragma omp parallel num_threads(size_)
    {
#pragma omp for schedule(static, 1) nowait
      for (int number = 0; number < size_; ++number) {
        omp_set_num_threads(share_boundary(threads, number + 1, size_) -
                            share_boundary(threads, number, size_));
        attempt(number, [&] { readers_[number].read(ranges_[number]); });
        ++finished_;
      }
      if (std::this_thread::get_id() == caller_) attempt(0, [&] { watch_others(); });
    }
    omp_set_max_active_levels(levels);
    for (const std::exception_ptr& failure : failures_) {
      if (failure) std::rethrow_exception(failure);
    }
    return readers_;
  }

 private:
  template <class Work>
  void attempt(int number, Work work) {
    try {
      work();
    } catch (...) {
      if (!failures_[number]) failures_[number] = std::current_exception();
#pragma omp critical(slpforge_failure)
      first_failed_ = std::min(first_failed_.load(), number);
    }
  }

  void tell_progress() {
    double done = 0.0;
    for (const RangeReader& reader : readers_) done += reader.cost_done();
    progress_.advance(stage_, std::min(done / cost_, 1.0));
  }

  void watch_others() {
    for (; finished_ < size_; std::this_thread::sleep_for(std::chrono::milliseconds(1))) tell_progress();
  }

  std::vector<FileRange> ranges_;
  int size_;
  double cost_;
  std::string stage_;
  Progress& progress_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::deque<RangeReader> readers_;
  std::vector<std::exception_ptr> failures_;
  std::atomic<int> first_failed_;
  std::atomic<int> finished_ = 0;
};

}  // namespace

void ReadingNotes::add(const ReadingNotes& later) {
  files.insert(files.end(), later.files.begin(), later.files.end());
  passed_over.insert(passed_over.end(), later.passed_over.begin(), later.passed_over.end());
  skipped.insert(skipped.end(), later.skipped.begin(), later.skipped.end());
  if (recoded_id.empty()) recoded_id = later.recoded_id;
  if (refusal.empty()) refusal = later.refusal;
}

bool ReadingNotes::has_values() const {
  return std::any_of(files.begin(), files.end(), [](const FileReport& file) { return file.values > 0; });
}

Harvests read_files_together(const std::vector<NamedFile>& files, const ImportOptions& options,
                             ScratchFiles& scratch, Progress& progress) {
  Communicator& ranks = scratch.ranks();
  Harvests harvests;
  ReadingTeam team(divide(files, ranks.size())[ranks.rank()], options, scratch, harvests, progress);
  ReadingNotes meters;
  ReadingNotes profiles;
  for (RangeReader& reader : team.run()) {
    meters.add(reader.finish_meters());
    profiles.add(reader.finish_profiles());
  }
  const auto share = [&](const ReadingNotes& own, ReadingNotes& all) {
    share_parcels<ReadingNotes>(own, ranks,
                                [&](int /*rank*/, const ReadingNotes& theirs) { all.add(theirs); });
  };
  share(meters, harvests.meters.notes);
  share(profiles, harvests.profiles.notes);
  return harvests;
}

}  // namespace slpforge
