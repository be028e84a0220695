#include "cli/derive_run.hpp"

#include "base/checksum.hpp"
#include "derive/findings.hpp"
#include "model/model_folder.hpp"

namespace slpforge::cli {

DeriveRun::DeriveRun(Context& context, const Arguments& shaping)
    : context_(context),
      stores_(shaping.paths(), dates_of(shaping, "holidays")),
      options_(derive_options_of(shaping, stores_.layout())),
      inputs_(input_files_of(shaping)) {
  if (shaping.has("day-types") && !options_.recipe.learns_calendar()) {
    context.console().warn("--day-types has no effect, as the calendar is not learned.");
  }
}

std::vector<std::filesystem::path> DeriveRun::input_paths() const {
  std::vector<std::filesystem::path> paths;
  for (const InputFile& input : inputs_) paths.emplace_back(input.path);
  return paths;
}

const RunIdentity& DeriveRun::identity() {
  if (identity_) return *identity_;
  const Engine& engine = context_.engine();
  const auto reader_of = [&](std::size_t index) { return static_cast<int>(index % engine.ranks.size()); };
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    InputFile& input = inputs_[index];
    if (!std::filesystem::is_regular_file(input.path)) {
      refuse("{}: this is not a plain file, so its checksum cannot be recorded. Save it to one.", input.path);
    }
    if (reader_of(index) == engine.ranks.rank())
      input.checksum = checksum_of_file(input.path, [&] { engine.safe_point(); });
  }
  for (std::size_t index = 0; index < inputs_.size(); ++index)
    engine.ranks.broadcast(inputs_[index].checksum, reader_of(index));
  return identity_.emplace(RunIdentity::of(options_, inputs_));
}

Report DeriveRun::derive_into(const std::filesystem::path& folder, const GridControl& control) {
  identity();
  const Engine& engine = context_.engine();
  const std::optional<Derivation> result = derive(stores_, options_, engine, control);
  if (!result || !context_.is_root()) return {};
  Report report{describe_model(result->profiles.model), describe_in_words(*result, options_)};
  report.json.update(summarise(*result, stores_.layout(), options_, inputs_,
                               engine.backend.name() + " " + engine.backend.detail()));
  report.json = write_derivation(folder, stores_.layout(), options_.recipe, *result, report.json);
  return report;
}

}  // namespace slpforge::cli
