// Models in memory: ProfileModel, and derive_profiles.
#include <omp.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "api/derive_run.hpp"
#include "api/input_files.hpp"
#include "base/output.hpp"
#include "derive/derived_folder.hpp"
#include "model/forecast.hpp"
#include "slpforge/slpforge.hpp"
#include "store/memory_source.hpp"

namespace slpforge {

struct ProfileModel::Parts {
  Model model;
  std::unordered_map<std::string, std::string> profile_of;
};

struct DerivedModel::Run : DerivedRun {};

namespace {

std::shared_ptr<const ProfileModel::Parts> parts_of(AssignedModel assigned) {
  ProfileModel::Parts parts{std::move(assigned.model)};
  for (const CustomerEntry& entry : assigned.assignments) parts.profile_of[entry.customer] = entry.profile;
  return std::make_shared<const ProfileModel::Parts>(std::move(parts));
}

DerivedModel derive_from(const DeriveSettings& settings, std::unique_ptr<Source> readings) {
  std::shared_ptr<const DerivedModel::Run> result;
  run_session({.threads = omp_get_max_threads(), .progress = settings.progress}, Call(),
              [&](Session& session) {
                if (std::optional<DerivedRun> run =
                        DeriveRun(session, settings, std::move(readings)).derive_model({}))
                  result = std::make_shared<const DerivedModel::Run>(DerivedModel::Run{std::move(*run)});
                return Report();
              });
  return DerivedModel(result);
}

void require_no_files(const DeriveSettings& settings) {
  if (!settings.stores.empty() || !settings.output.empty() || settings.part || settings.dry_run)
    refuse(
        "derive_profiles takes its readings as an argument, and returns the model. For stores, `output`, "
        "`part` and `dry_run` in the settings, call run_derive.");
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
  forecast_shares(Forecaster(parts_->model), std::array{*index}, {from, to, slot_minutes},
                  [&](Instant start, std::span<const double> shares) {
                    values.push_back({start, annual_kwh * shares[0]});
                  });
  return values;
}

DerivedModel::DerivedModel(const std::shared_ptr<const Run>& run)
    : ProfileModel(parts_of(with_assignments(run->layout, run->result))), run_(run) {}

std::optional<ForecastErrors> DerivedModel::errors() const { return errors_in(run_->report.json, "errors"); }

std::optional<ForecastErrors> DerivedModel::baseline_errors() const {
  return errors_in(run_->report.json, "baseline");
}

std::string DerivedModel::summary() const {
  const Derivation& result = run_->result;
  return to_text(model_summary(result.profiles.model, list_assignments(run_->layout, result.profiles, result),
                               run_->report.json));
}

void DerivedModel::save(const std::filesystem::path& folder, bool replace) const {
  Output output({folder, replace, model_entries()});
  run_->write(output.draft());
  output.commit();
}

DerivedModel derive_profiles(MeterReadings readings, const DeriveSettings& settings) {
  require_no_files(settings);
  Layout layout = layout_of(readings);
  layout.clock.holidays = layout.clock.holidays.with(holidays_of(settings));
  return derive_from(settings, std::make_unique<MemorySource>(std::move(layout), std::move(readings.kwh)));
}

DerivedModel derive_profiles(const std::vector<std::filesystem::path>& stores,
                             const DeriveSettings& settings) {
  require_no_files(settings);
  DeriveSettings with_stores = settings;
  with_stores.stores = stores;
  return derive_from(with_stores, nullptr);
}

}  // namespace slpforge
