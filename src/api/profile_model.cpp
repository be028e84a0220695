// The public interface, in terms of the inner one.
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/checksum.hpp"
#include "base/output.hpp"
#include "derive/summary.hpp"
#include "engine/backends.hpp"
#include "engine/resources.hpp"
#include "model/forecast.hpp"
#include "model/model_folder.hpp"
#include "slpforge/slpforge.hpp"
#include "store/joined_stores.hpp"
#include "store/memory_source.hpp"

namespace slpforge {

struct ProfileModel::Parts {
  Model model;
  std::unordered_map<std::string, std::string> profile_of;
};

struct DerivedModel::Run {
  Layout layout;
  Recipe recipe;
  Derivation result;
  Json summary;
};
namespace {

std::shared_ptr<const ProfileModel::Parts> parts_of(AssignedModel assigned) {
  ProfileModel::Parts parts{std::move(assigned.model)};
  for (const CustomerEntry& entry : assigned.assignments) parts.profile_of[entry.customer] = entry.profile;
  return std::make_shared<const ProfileModel::Parts>(std::move(parts));
}

std::optional<ForecastErrors> errors_of(const std::optional<Score>& score) {
  if (!score) return std::nullopt;
  return ForecastErrors{100.0 * score->error(ErrorKind::kTotal), 100.0 * score->error(ErrorKind::kPortfolio),
                        100.0 * score->error(ErrorKind::kCustomer)};
}

std::vector<int> ascending(const std::vector<int>& counts) {
  const std::set<int> sorted(counts.begin(), counts.end());
  return {sorted.begin(), sorted.end()};
}

DerivedModel derive_from(const Source& source, const DeriveSettings& settings,
                         const std::vector<InputFile>& inputs) {
  DeriveOptions options{Recipe::preset(parse_name<RecipeName>(settings.recipe, "recipe")),
                        {settings.test_from}};
  Recipe& recipe = options.recipe;
  recipe.clustering.seed = settings.seed;
  recipe.min_customers = settings.min_customers.value_or(recipe.min_customers);
  recipe.check();
  recipe.trim_profiles_to(source.layout().customer_count());
  if (!settings.day_types.empty()) recipe.day_types = ascending(settings.day_types);
  if (!settings.profiles.empty()) recipe.profiles = ascending(settings.profiles);

  Progress silent;
  Progress& progress = settings.progress != nullptr ? *settings.progress : silent;
  const std::unique_ptr<kernels::Backend> backend = open_backend(Device::kAuto, 0, progress);
  Alone alone;
  Derivation result = derive(source, options, {*backend, alone, progress, node_memory_bytes({})}).value();
  Json summary = model_summary(
      source.layout(), result.profiles, result.population,
      summarise(result, source.layout(), options, inputs, backend->name() + " " + backend->detail()));
  return DerivedModel(std::make_shared<const DerivedModel::Run>(
      DerivedModel::Run{source.layout(), recipe, std::move(result), std::move(summary)}));
}

Layout layout_of(const MeterReadings& readings) {
  const int minutes = readings.slot_minutes;
  if (minutes != 15 && minutes != 30 && minutes != 60)
    refuse("slot_minutes is {}. Use 15, 30 or 60.", minutes);
  const std::size_t day_size = readings.customers.size() * (kMinutesPerDay / minutes);
  if (readings.kwh.empty() || day_size == 0 || readings.kwh.size() % day_size != 0 ||
      readings.kwh.size() / day_size > kMostDays)
    refuse("There are {} values in kwh, which are not whole days of {} each, or over 50 years.",
           readings.kwh.size(), day_size);
  Layout layout{{readings.timezone, kMinutesPerDay / minutes, Holidays(readings.region)},
                readings.customers,
                readings.first_date,
                static_cast<int>(readings.kwh.size() / day_size),
                {}};
  layout.admit("MeterReadings");
  const auto absurd = std::find_if(readings.kwh.begin(), readings.kwh.end(),
                                   [](float kwh) { return std::abs(kwh) > kLargestKwh; });
  if (absurd != readings.kwh.end())
    refuse("kwh[{}] is {}. Correct it, or make it NaN.", absurd - readings.kwh.begin(), *absurd);
  return layout;
}

}  // namespace

ProfileModel ProfileModel::load(const std::filesystem::path& folder) {
  return ProfileModel(parts_of(read_model(folder).assigned));
}

std::vector<std::string> ProfileModel::profiles() const {
  std::vector<std::string> names;
  for (const Profile& profile : parts_->model.profiles) names.push_back(profile.name);
  return names;
}

std::string ProfileModel::profile_of(const std::string& customer) const {
  const auto found = parts_->profile_of.find(customer);
  return found == parts_->profile_of.end() ? std::string(kAllProfile) : found->second;
}

std::string ProfileModel::day_type(Date date) const {
  return parts_->model.calendar.types[parts_->model.type_of(date)];
}

std::vector<ForecastValue> ProfileModel::forecast(const std::string& profile, double annual_kwh, Date from,
                                                  Date to, int slot_minutes) const {
  const std::optional<int> index = parts_->model.find_profile(profile);
  if (!index) refuse("The model has no profile {}. Use one of profiles().", quote(profile));
  std::vector<ForecastValue> values;
  forecast_shares(parts_->model, std::array{*index}, {from, to, slot_minutes},
                  [&](Instant start, std::span<const double> shares) {
                    values.push_back({start, annual_kwh * shares[0]});
                  });
  return values;
}

DerivedModel::DerivedModel(const std::shared_ptr<const Run>& run)
    : ProfileModel(parts_of(with_assignments(run->layout, run->result))), run_(run) {}

std::optional<ForecastErrors> DerivedModel::errors() const { return errors_of(run_->result.score); }

std::optional<ForecastErrors> DerivedModel::baseline_errors() const {
  return errors_of(run_->result.baseline_score);
}

std::string DerivedModel::summary() const { return to_text(run_->summary); }

void DerivedModel::save(const std::filesystem::path& folder, bool replace) const {
  Output output({folder, replace, model_entries()});
  write_derivation(output.draft(), run_->layout, run_->recipe, run_->result, run_->summary);
  output.commit();
}

DerivedModel derive_profiles(MeterReadings readings, const DeriveSettings& settings) {
  Layout layout = layout_of(readings);
  return derive_from(MemorySource(std::move(layout), std::move(readings.kwh)), settings, {});
}

DerivedModel derive_profiles(const std::vector<std::filesystem::path>& stores,
                             const DeriveSettings& settings) {
  const JoinedStores source(stores);
  std::vector<InputFile> inputs;
  for (const std::filesystem::path& store : stores)
    inputs.push_back({"store", store.string(), checksum_of_file(store)});
  return derive_from(source, settings, inputs);
}

}  // namespace slpforge
