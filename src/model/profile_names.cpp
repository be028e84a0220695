#include "model/profile_names.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <numeric>

#include "base/csv_writer.hpp"
#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "model/forecaster.hpp"
#include "weather/sun.hpp"

namespace slpforge {
namespace {

struct Mean {
  double sum = 0.0;
  int count = 0;

  void add(double value) {
    sum += value;
    ++count;
  }
  [[nodiscard]] double value() const { return sum / std::max(count, 1); }
};

std::string peak_in_words(std::span<const double> day) {
  const auto peak = std::max_element(day.begin(), day.end());
  const auto slots = std::ssize(day);
  if (*peak * static_cast<double>(slots) < 1.3 * std::accumulate(day.begin(), day.end(), 0.0)) return "flat";
  const auto minute = static_cast<int>((peak - day.begin()) * kMinutesPerDay / slots);
  const int hour = minute / 60;
  const char* when = hour < 5 || hour >= 23 ? "night"
                     : hour < 11            ? "morning"
                     : hour < 14            ? "midday"
                     : hour < 17            ? "afternoon"
                                            : "evening";
  return fmt::format("{} peak at {}", when, format_time(minute));
}

/// `turn` is the months by which the seasons are shifted.
std::string load_in_words(const Forecaster& forecaster, int profile, int turn) {
  const Model& model = forecaster.model();
  std::vector<double> workday(model.clock.slots, 0.0);
  std::array<Mean, 2> by_freeness;
  std::array<Mean, 4> by_season;  // From winter.
  for (Date date = make_date(model.reference_year, 1, 1); year_of(date) == model.reference_year;
       date += Days(3)) {
    const std::vector<double> shares = forecaster.shares(profile, date);
    const double sum = std::accumulate(shares.begin(), shares.end(), 0.0);
    const bool is_free = model.clock.holidays.is_free(date);
    if (!is_free) add_scaled(workday, shares, 1.0);
    by_freeness[is_free ? 1 : 0].add(sum);
    by_season[(month_of(date) + turn) % 12 / 3].add(sum);
  }
  std::string words = peak_in_words(workday);
  if (by_freeness[1].value() < 0.75 * by_freeness[0].value()) words += ", low at weekends";
  if (by_freeness[0].value() < 0.85 * by_freeness[1].value()) words += ", high at weekends";
  if (by_season[0].value() > 1.6 * by_season[2].value()) words += ", high in winter";
  if (by_season[2].value() > 1.2 * by_season[0].value()) words += ", high in summer";
  return words;
}

}  // namespace

std::vector<std::string> profile_names(const Model& model) {
  const Forecaster forecaster(model);
  const std::optional<Location> place =
      model.weather ? model.weather->basis->location : location_of_zone(model.clock.timezone);
  const int turn = place.value_or(Location()).latitude < 0.0 ? 6 : 0;
  std::vector<std::string> names(model.profiles.size());
  for_each_in_parallel(names.size(), [&](std::size_t index) {
    const Profile& profile = model.profiles[index];
    std::vector<std::string> rules;
    for (const ClassRule& rule : model.classes) {
      if (rule.profile == profile.name) rules.push_back(rule.in_words());
    }
    names[index] = profile.name == kAllProfile ? "all customers"
                   : rules.empty()             ? load_in_words(forecaster, static_cast<int>(index), turn)
                                               : join(rules, ", or ");
  });
  std::map<std::string, int> uses;
  for (std::string& name : names) {
    if (const int use = ++uses[name]; use > 1) name += fmt::format(" ({})", use);
  }
  return names;
}

void write_profile_names(const std::filesystem::path& path, const Model& model) {
  const std::vector<std::string> names = profile_names(model);
  CsvWriter file(path, {"profile", "name"});
  for (std::size_t profile = 0; profile < names.size(); ++profile)
    file.text(model.profiles[profile].name).text(names[profile]).end_row();
  file.finish();
}

}  // namespace slpforge
