#include "slpforge/import.hpp"

#include <unistd.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <chrono>
#include <utility>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "engine/shared_census.hpp"
#include "engine/shared_files.hpp"
#include "ingest/import_report.hpp"
#include "ingest/mapping.hpp"
#include "ingest/series_report.hpp"
#include "ingest/skipped_rows.hpp"
#include "store/census_report.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

Declaration declare_import(ImportSettings& settings, ImportOptions& inner) {
  return {
      nullptr,
      &settings.files,
      {output_option("STORE", "the store to write", settings.output),
       required(option({"timezone", "ZONE", "the zone of the customers' clocks, such as Europe/Berlin"},
                       settings.timezone, inner.timezone)),
       option({"region", "CODE", "whose public holidays apply, such as DE-NW (default: none)"},
              settings.region),
       option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
              settings.holidays),
       option({"slot-minutes", "N", "15, 30 or 60 (default: the shortest that all readings fit)"},
              settings.slot_minutes, inner.slot_minutes),
       option({"dry-run", "", "say what the files are taken to be, and write nothing"}, settings.dry_run),
       option({"format", "F",
               "auto (default), table, mscons, nem12, greenbutton, cer, spanish, eiep13a or sdat"},
              settings.format, inner.format),
       option({"unit", "U", "kWh, Wh, MWh, or mean kW, W or MW (default: the file's, or kWh)"}, settings.unit,
              inner.unit),
       option({"stamp", "WHERE", "start or end of the interval (default: what the file shows, or start)"},
              settings.stamp, inner.stamp),
       option({"file-timezone", "ZONE",
               "of stamps without an offset, such as UTC or +01:00 (default: --timezone)"},
              settings.file_timezone),
       option({"register", "yes|no", "whether values are running totals (default: what the file shows)"},
              settings.register_, inner.registers),
       option({"channels", "LIST", "those to add up (default: all of consumption)"}, settings.channels,
              inner.channels),
       option({"as", "FLOW",
               "offtake, feed-in, or net, which is split by its sign (default: what each file shows)"},
              settings.as, inner.flow),
       option({"factor", "yes|no", "whether to multiply by a factor column (default: what the file shows)"},
              settings.factor, inner.factor),
       option({"measured-only", "", "leave estimates and substitutes missing"}, settings.measured_only,
              inner.measured_only),
       option({"conflicts", "HOW", "two values for one time: refuse (default), first, last or drop"},
              settings.conflicts, inner.conflicts),
       option({"bad-rows", "HOW", "refuse (default), or skip and list them in STORE.skipped.csv"},
              settings.bad_rows),
       option({"irregular", "HOW", "MSCONS intervals of odd lengths: refuse (default) or renumber"},
              settings.irregular),
       option({"customer", "ID", "of files that name none (default: the file's name)"}, settings.customer,
              inner.customer),
       option({"mapping", "FILE", "the role of each column; a dry run writes it if it is missing"},
              settings.mapping),
       option({"layout", "L", "of a table: auto (default), wide, long, or days, with a column a slot"},
              settings.layout, inner.layout),
       option({"time-column", "NAME[,NAME]",
               "the timestamp, or the date and the time; by name, or by number from 1"},
              settings.time_column, inner.columns.time),
       option({"customer-column", "NAME", "the ids"}, settings.customer_column, inner.columns.customer),
       option({"value-column", "LIST", "the readings"}, settings.value_column, inner.columns.values),
       option({"channel-column", "NAME", "what each row measures"}, settings.channel_column,
              inner.columns.channel),
       option({"quality-column", "NAME", "whether it was measured"}, settings.quality_column,
              inner.columns.quality)}};
}

/// Takes whole hours such as +01:00 too.
std::string zone_named(const std::string& name) {
  const std::optional<Timestamp> stamp = TimestampReader(DateOrder::kAuto).read("2000-01-01T00:00" + name);
  const bool is_offset = name.find_first_of("+-") != std::string::npos && stamp && stamp->offset &&
                         stamp->offset->count() % 60 == 0;
  return is_offset ? fmt::format("Etc/GMT{:+}", -stamp->offset->count() / 60) : name;
}

ImportOptions import_options_of(Session& session, const ImportSettings& settings) {
  if (settings.files.empty()) refuse("No file is named. Give meter files, folders or archives.");
  ImportOptions options = session.resolve(settings, ImportOptions(), declare_import);
  options.holidays = Holidays(settings.region).with(holidays_of(settings));
  options.file_timezone = zone_named(settings.file_timezone);
  options.style = style_of(settings);
  options.renumber_irregular = settings.irregular == Irregular::kRenumber;
  // The program, a table's first rows and the pieces that threads parse take the rest.
  constexpr std::size_t kOtherBytes = std::size_t{56} << 20U;
  const std::size_t enough = (std::size_t{1} << 30U) * std::max(session.threads(), 2);
  options.memory_bytes = std::clamp(session.memory_bytes() - std::min(session.memory_bytes(), kOtherBytes),
                                    std::size_t{4} << 20U, enough) *
                         3 / 4;
  return options;
}

void warn_of_idle_import_options(Session& session, const ImportSettings& settings,
                                 const ImportReport& report) {
  const auto lacks = [&](Format format) {
    return std::none_of(report.files.begin(), report.files.end(),
                        [&](const FileReport& file) { return file.format == format; });
  };
  const bool no_table = lacks(Format::kTable);
  constexpr const char* kNoTable = "no file is a table";
  session.warn_of({{"irregular", settings.irregular && lacks(Format::kMscons), "no file is MSCONS"},
                   {"layout", settings.layout && no_table, kNoTable},
                   {"mapping", !settings.mapping.empty() && no_table, kNoTable},
                   {"factor", settings.factor && no_table, kNoTable},

                   {"time_column", !settings.time_column.empty() && no_table, kNoTable},
                   {"customer_column", !settings.customer_column.empty() && no_table, kNoTable},
                   {"value_column", !settings.value_column.empty() && no_table, kNoTable},
                   {"channel_column", !settings.channel_column.empty() && no_table, kNoTable},
                   {"quality_column", !settings.quality_column.empty() && no_table, kNoTable}});
}

/// A dry run writes a missing mapping from its first table, even if that is refused, as then it is most
/// needed.
void use_mapping(Session& session, const ImportSettings& settings, ImportOptions& options) {
  if (settings.mapping.empty()) return;
  if (!settings.dry_run || fs::exists(settings.mapping)) {
    options.mapping = read_mapping(settings.mapping);
    return;
  }
  options.on_roles = [&](const std::vector<ColumnRole>& roles) {
    if (fs::exists(settings.mapping)) return;
    Output output({settings.mapping});
    write_mapping(output.draft(), roles);
    output.commit();
    session.progress().warn(
        fmt::format("Wrote the mapping {}. Check it before you import with it.", settings.mapping.string()));
  };
}

/// The ranks that import. That is rank 0 alone, once it turns out that the others do not see what it sees.
class ImportTeam final : public Progress {
 public:
  explicit ImportTeam(Session& session) : world_(session.host_engine()), ranks_(&world_.ranks) {}

  [[nodiscard]] Communicator& ranks() const { return *ranks_; }
  Engine engine() { return {world_.backend, *ranks_, *this, world_.memory_bytes}; }

  /// Leaves rank 0 alone if any rank says so. False on a rank that has nothing more to do.
  bool stays_unless(bool is_for_one) {
    std::vector<std::int64_t> any = {is_for_one ? 1 : 0};
    ranks_->all_reduce(any, Reduce::kMax);
    return any[0] == 0 || std::exchange(ranks_, &Alone::instance())->rank() == 0;
  }

  /// The same, if the ranks do not see these alike.
  bool stays_with(const std::vector<fs::path>& paths) {
    const std::optional<std::string> complaint = find_unshared(paths, world_.among(*ranks_));
    if (complaint)
      warn(*complaint + " So rank 0 imports alone. A disk that all nodes share would be faster.");
    return stays_unless(complaint.has_value());
  }

  void advance(std::string_view stage, double done) override {
    world_.safe_point();
    world_.progress.advance(stage, done);
  }
  void warn(const std::string& message) override { world_.progress.warn(message); }

 private:
  Engine world_;
  Communicator* ranks_;
};

/// What rank 0 writes. It outlives the job, as other ranks use the store's folder until all have ended.
struct ImportOutputs {
  std::unique_ptr<Output> store;
  std::optional<Output> skipped;
};

std::string skipped_name_of(const ImportSettings& settings) {
  return settings.output.string() + ".skipped.csv";
}

void open_import_outputs(Session& session, const ImportSettings& settings, ImportOutputs& outputs) {
  std::vector<fs::path> inputs = settings.files;
  if (!settings.mapping.empty()) inputs.push_back(settings.mapping);
  // A dry run makes the store all the same, as only that shows what it holds, and then drops it.
  outputs.store = settings.dry_run
                      ? std::make_unique<Output>(OutputOptions{
                            fs::temp_directory_path() / fmt::format("slpforge-{}.h5", getpid()), true})
                      : session.open_output(settings, inputs);
  if (!outputs.store || settings.bad_rows != BadRows::kSkip || settings.dry_run) return;
  // An earlier list goes with its store, which may be replaced or, after a kill, never arrived.
  const std::string name = skipped_name_of(settings);
  outputs.skipped.emplace(
      OutputOptions{name, settings.force || lists_skipped_rows(name), {}, settings.files});
}

/// A dry run works in a temporary folder, and a pipe can be read only once.
bool needs_one_rank(const ImportSettings& settings) {
  return settings.dry_run ||
         std::any_of(settings.files.begin(), settings.files.end(), [](const fs::path& path) {
           std::error_code unknown;
           return path == "-" || is_other(fs::status(path, unknown));
         });
}

Report do_import(Session& session, const ImportSettings& settings, const std::vector<fs::path>& inputs,
                 ImportOutputs& outputs) {
  ImportTeam team(session);
  if (!team.stays_unless(needs_one_rank(settings)) || !team.stays_with(inputs)) return {};
  ImportOptions options = import_options_of(session, settings);
  use_mapping(session, settings, options);
  open_import_outputs(session, settings, outputs);
  std::string draft = outputs.store ? outputs.store->draft().string() : "";
  if (outputs.store && team.ranks().size() > 1)
    write_text(draft + ".mark", std::to_string(std::chrono::system_clock::now().time_since_epoch().count()));
  team.ranks().broadcast(draft, 0);
  if (!team.stays_with({draft + ".mark"})) return {};
  if (settings.bad_rows == BadRows::kSkip)
    options.skipped_rows = outputs.skipped ? outputs.skipped->draft() : fs::path(draft + ".skipped");
  const ImportReport report = import_files(settings.files, options, draft, team, team.ranks());

  // The totals are read back from the store, so they also check it.
  team.ranks().meet();
  const JoinedStores store({draft});
  const Census census = take_shared_census(store, team.engine());
  if (!outputs.store) return {};
  const int slot_minutes = store.layout().clock.slot_minutes();
  const std::vector<SeriesTotals> others = total_other_series(store, std::nullopt, team);
  if (census.readings == 0 && (others.empty() || others.back().readings == 0))
    refuse("{}: no slot of {} minutes is read in full. Check the export.",
           report.files.empty() ? report.stores[0] : report.files[0].file, slot_minutes);
  const bool is_dry = settings.dry_run;
  if (outputs.skipped) outputs.skipped->commit();
  if (!is_dry) outputs.store->commit();

  warn_of_idle_import_options(session, settings, report);
  if (report.skipped_rows > 0)
    session.progress().warn(fmt::format("Skipped {}{}.", counted(report.skipped_rows, "row"),
                                        is_dry ? "" : ", listed in " + skipped_name_of(settings)));
  Json json = summarise(census, store.layout());
  json.erase("little_test");
  json.update(summarise(report, options));
  json.update(summarise(others));
  if (100 * census.negative_readings > census.readings)
    session.progress().warn(
        "Many readings are negative. If they are offtake less feed-in, pass `as` net to store both.");
  return {json, describe_in_words(report, options, slot_minutes, is_dry) +
                    describe_totals(census, store.layout()) + describe_in_words(others)};
}

}  // namespace

ImportResult run_import(const ImportSettings& settings, const Runtime& runtime) {
  Call call = shared_call("import", settings, declare_import);
  // Files that only some ranks see are no fault here.
  const std::vector<fs::path> inputs = std::exchange(call.inputs, {});
  ImportOutputs outputs;
  const Report report = run_session(
      runtime, call, [&](Session& session) { return do_import(session, settings, inputs, outputs); });
  return {report.result(), report.json.at("customers"), report.json.at("readings"),
          report.json.at("total_kwh")};
}

Command import_command() {
  return make_command({"import",
                       "Read meter files, folders, archives and earlier stores into a store",
                       "FILE... -o STORE --timezone ZONE [options]",
                       "meters.csv.gz -o meters.h5 --timezone Europe/London --region GB-ENG",
                       {},
                       {"output", "timezone", "region", "dry-run"}},
                      declare_import, run_import);
}

}  // namespace slpforge
