#include "calendar/time_zone.hpp"

#include <absl/time/time.h>

#include <algorithm>
#include <cctype>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// Abseil would also open a path, and "localtime" would differ from machine to machine.
bool is_zone_name(const std::string& name) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '/' || c == '_' || c == '-' || c == '+';
  };
  return !name.empty() && name.front() != '/' && name != "localtime" &&
         std::all_of(name.begin(), name.end(), allowed);
}

absl::Time to_time(Instant instant) { return absl::FromUnixSeconds(instant.time_since_epoch().count()); }
Instant to_instant(absl::Time time) { return Instant(std::chrono::seconds(absl::ToUnixSeconds(time))); }

}  // namespace

struct TimeZone::Rules {
  absl::TimeZone zone;

  [[nodiscard]] std::chrono::seconds offset_at(Instant instant) const {
    return std::chrono::seconds(zone.At(to_time(instant)).offset);
  }
};

TimeZone::TimeZone(const std::string& name) {
  Rules rules;
  // A system without a database falls back on the one that the build found, as in a conda environment.
  if (!is_zone_name(name) || !(absl::LoadTimeZone(name, &rules.zone) ||
                               absl::LoadTimeZone(SLPFORGE_ZONEINFO "/" + name, &rules.zone))) {
    refuse("The time zone {} is not in this system's tz database. Use a name such as Europe/Berlin or UTC.",
           quote(name));
  }
  rules_ = std::make_shared<Rules>(rules);
}

ClockReading TimeZone::when(Date date, std::chrono::seconds time_of_day) const {
  const auto found = rules_->zone.At(absl::CivilSecond() + (date.time_since_epoch() + time_of_day).count());
  ClockReading reading{
      .first = to_instant(found.pre), .second = to_instant(found.post), .change = to_instant(found.trans)};
  if (found.kind == absl::TimeZone::TimeInfo::SKIPPED) reading.kind = ClockReading::Kind::kSkipped;
  if (found.kind == absl::TimeZone::TimeInfo::REPEATED) reading.kind = ClockReading::Kind::kRepeated;
  return reading;
}

Date TimeZone::date_at(Instant instant) const {
  return std::chrono::floor<Days>(instant + rules_->offset_at(instant));
}

int TimeZone::hour_at(Instant instant) const { return rules_->zone.At(to_time(instant)).cs.hour(); }

std::chrono::seconds TimeZone::standard_offset(int year) const {
  // The database's own flag will not do: it calls the Irish winter the exception.
  const auto offset = [&](int month) {
    return rules_->offset_at(Instant(make_date(year, month, 1)) + std::chrono::hours(12));
  };
  return std::min(offset(1), offset(7));
}

bool TimeZone::is_summer_time(Date date) const {
  return rules_->offset_at(when(date, std::chrono::hours(12)).first) > standard_offset(year_of(date));
}

std::vector<Interval> TimeZone::intervals(Date date, int slots) const {
  std::vector<Interval> result;
  for (int slot = 0; slot < slots; ++slot) {
    const ClockReading reading = when(date, std::chrono::minutes(slot * kMinutesPerDay / slots));
    if (reading.kind != ClockReading::Kind::kSkipped) result.push_back({reading.first, slot, false});
    if (reading.kind == ClockReading::Kind::kRepeated) result.push_back({reading.second, slot, true});
  }
  std::sort(result.begin(), result.end(),
            [](const Interval& a, const Interval& b) { return a.start < b.start; });
  return result;
}

std::string TimeZone::format(Instant instant) const {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%S%Ez", to_time(instant), rules_->zone);
}

std::string format_utc(Instant instant) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", to_time(instant), absl::UTCTimeZone());
}

}  // namespace slpforge
