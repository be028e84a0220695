#include "api/derive_run.hpp"

#include "api/input_files.hpp"
#include "base/option_names.hpp"
#include "derive/derived_folder.hpp"
#include "derive/findings.hpp"
#include "derive/series_folder.hpp"
#include "engine/shared_files.hpp"
#include "report/reports.hpp"
#include "sample/flags.hpp"
#include "slpforge/version.hpp"

namespace slpforge {

Json DerivedRun::write(const std::filesystem::path& folder) const {
  Json summary = write_derivation(folder, layout, recipe, result, report.json);
  write_model_report(folder, layout, result, report.json);
  return summary;
}

DeriveRun::DeriveRun(Session& session, const DeriveSettings& settings, std::unique_ptr<Source> readings)
    : session_(session),
      settings_(settings),
      stores_(readings ? std::move(readings)
                       : std::make_unique<JoinedStores>(settings.stores, holidays_of(settings))),
      options_(derive_options_of(session, settings, stores_->layout())),
      fingerprint_(fingerprint_of(settings, options_)),
      inputs_(input_files_of(settings)) {}

std::vector<std::filesystem::path> paths_of(const std::vector<InputFile>& inputs) {
  std::vector<std::filesystem::path> paths;
  for (const InputFile& input : inputs) paths.emplace_back(input.path);
  return paths;
}

const RunIdentity& DeriveRun::identity() {
  if (identity_) return *identity_;
  for (InputFile& input : inputs_) {
    if (!std::filesystem::is_regular_file(input.path)) {
      refuse("{}: this is not a plain file, so its checksum cannot be recorded. Save it to one.", input.path);
    }
    input.checksum = shared_checksum(input.path, session_.engine());
  }
  return identity_.emplace(RunIdentity::of(fingerprint_, inputs_));
}

std::optional<DerivedRun> DeriveRun::derive_model(const GridControl& control) {
  identity();
  const Engine& engine = session_.engine();
  std::optional<Derivation> result = derive(*stores_, options_, engine, control);
  if (!result || !session_.is_root()) return std::nullopt;
  Report report{describe_model(result->profiles.model), describe_in_words(*result, options_) +
                                                            describe_in_words(result->others) +
                                                            flags_in_words(result->plant, stores_->layout())};
  report.json.update(summarise(*result, stores_->layout(), options_, inputs_,
                               engine.backend.name() + " " + engine.backend.detail()));
  report.json["command"] = command_line_of(settings_, inputs_);
  return DerivedRun{stores_->layout(), options_.recipe, std::move(*result), std::move(report)};
}

/// The folder is then a model of feed-in itself, and has that in the usual place too.
Report DeriveRun::derive_feed_in_alone(const std::filesystem::path& folder) {
  identity();
  std::vector<std::string> warnings;
  const SeriesModel series = fit_feed_in_alone(*stores_, options_, session_.engine(), warnings);
  if (!session_.is_root()) return {};
  Json summary = summarise(series, options_.recipe.clustering.seed);
  summary["feed_in"] = Json(summary);
  summary.update({{"version", version()},
                  {"warnings", with_flags(warnings)},
                  {"options", describe_options(options_)},
                  {"inputs", describe_inputs(inputs_)},
                  {"command", command_line_of(settings_, inputs_)}});
  write_series_model(folder_of(folder, series.name), stores_->layout(), series, summary);
  summary = write_series_model(folder, stores_->layout(), series, summary);
  write_feed_in_report(folder, series, summary);
  return {summary, "The stores have no offtake, so this is a model of feed-in alone.\n" +
                       describe_in_words({&series, 1})};
}

Report DeriveRun::derive_into(const std::filesystem::path& folder, const GridControl& control) {
  if (!stores_->layout().has({})) return derive_feed_in_alone(folder);
  const std::optional<DerivedRun> run = derive_model(control);
  return run ? Report{run->write(folder), run->report.text} : Report();
}

DeriveResult derive_result_of(const Report& report) {
  const Json chosen = report.json.value("chosen", Json::object());
  return {report.result(), chosen.value("profiles_used", 0), chosen.value("day_types_used", 0),
          errors_in(report.json, "errors"), errors_in(report.json, "baseline")};
}

}  // namespace slpforge
