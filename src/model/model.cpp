#include "model/model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/linear_algebra.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

void Model::add_profile(const std::string& name, const Matrix<double>& shapes,
                        const Dynamization& dynamization) {
  patterns.resize(calendar.size());
  const auto known = std::find(dynamizations.begin(), dynamizations.end(), dynamization);
  Profile profile{name, {}, static_cast<int>(known - dynamizations.begin())};
  if (known == dynamizations.end()) dynamizations.push_back(dynamization);
  for (int type = 0; type < calendar.size(); ++type) {
    const std::span<const double> wanted = shapes.row(type);
    std::size_t pattern = 0;
    while (pattern < patterns[type].rows() &&
           !std::equal(wanted.begin(), wanted.end(), patterns[type].row(pattern).begin()))
      ++pattern;
    if (pattern == patterns[type].rows()) patterns[type].append(wanted);
    profile.patterns.push_back(static_cast<int>(pattern));
  }
  profiles.push_back(std::move(profile));
}

std::optional<int> Model::find_profile(std::string_view name) const {
  const auto found = std::find_if(profiles.begin(), profiles.end(),
                                  [&](const Profile& profile) { return profile.name == name; });
  return found == profiles.end() ? std::nullopt : std::optional<int>(found - profiles.begin());
}

int Model::all_profile() const { return find_profile(kAllProfile).value(); }

void verify(const Model& model, const std::string& place) {
  if (!model.find_profile(kAllProfile))
    refuse("{}: the profile \"{}\" is missing. Derive the model again.", place, kAllProfile);
  if (const std::optional<Date> gap = model.calendar.first_gap(model.reference_year, model.clock.holidays)) {
    refuse("{}: the calendar gives {} no day type. Add a rule for it.", place, format_date(*gap));
  }
  std::vector<double> lowest;
  for (const Dynamization& dynamization : model.dynamizations) lowest.push_back(dynamization.lowest());
  for (int profile = 0; profile < std::ssize(model.profiles); ++profile) {
    const std::string name = quote(model.profiles[profile].name);
    const double least = lowest[model.profiles[profile].dynamization];
    if (!std::isfinite(least) || least <= 0.0) {
      refuse("{}: the dynamization of profile {} is not positive all year. Correct its coefficients.", place,
             name);
    }
    for (int type = 0; type < model.calendar.size(); ++type) {
      const std::span<const double> shape = model.shape(profile, type);
      if (std::ssize(shape) == model.clock.slots &&
          std::all_of(shape.begin(), shape.end(), [](double value) { return std::abs(value) < 1e9; }))
        continue;
      refuse("{}: profile {} lacks a proper value in day type {}. Give it one for each of the {} slots.",
             place, name, quote(model.calendar.types[type]), model.clock.slots);
    }
  }
}

std::string numbered_name(char letter, int index, int count) {
  return fmt::format("{}{:0{}}", letter, index + 1, std::to_string(count).size());
}

ReferenceYear::ReferenceYear(const Clock& clock, int year)
    : holidays_(clock.holidays), year_(year), occurrences_(days_in_year(year), clock.slots, 0.0) {
  const TimeZone zone(clock.timezone);
  for (int day = 0; day < days_in_year(year); ++day) {
    for (const Interval& interval : zone.intervals(make_date(year, 1, 1) + Days(day), clock.slots))
      occurrences_(day, interval.slot) += 1.0;
  }
}

double ReferenceYear::total(const Calendar& calendar, const Matrix<double>& shapes,
                            const Dynamization& dynamization) const {
  double sum = 0.0;
  for (int day = 0; day < days_in_year(year_); ++day) {
    const Date date = make_date(year_, 1, 1) + Days(day);
    sum += dynamization.at(date) * dot(shapes.row(calendar.type_of(date, holidays_)), occurrences_.row(day));
  }
  return sum;
}

void ReferenceYear::normalise(const Calendar& calendar, Matrix<double>& shapes,
                              const Dynamization& dynamization) const {
  const double sum = total(calendar, shapes, dynamization);
  if (sum <= 0.0) return;
  for (double& share : shapes.values()) share /= sum;
}

}  // namespace slpforge
