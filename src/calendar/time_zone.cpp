#include "calendar/time_zone.hpp"

#include <cctz/time_zone.h>

#include <algorithm>
#include <cctype>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// cctz would also open a path, and "localtime" would differ from machine to machine.
bool is_zone_name(const std::string& name) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '/' || c == '_' || c == '-' || c == '+';
  };
  return !name.empty() && name.front() != '/' && name != "localtime" &&
         std::all_of(name.begin(), name.end(), allowed);
}

}  // namespace

TimeZone::TimeZone(const std::string& name) {
  cctz::time_zone zone;
  if (!is_zone_name(name) || !cctz::load_time_zone(name, &zone)) {
    refuse("The time zone {} is not in this system's tz database. Use a name such as Europe/Berlin or UTC.",
           quote(name));
  }
  zone_ = std::make_shared<cctz::time_zone>(zone);
}

ClockReading TimeZone::when(Date date, std::chrono::seconds time_of_day) const {
  const auto found = zone_->lookup(cctz::civil_second() + (date.time_since_epoch() + time_of_day).count());
  ClockReading reading{.first = found.pre, .second = found.post, .change = found.trans};
  if (found.kind == cctz::time_zone::civil_lookup::SKIPPED) reading.kind = ClockReading::Kind::kSkipped;
  if (found.kind == cctz::time_zone::civil_lookup::REPEATED) reading.kind = ClockReading::Kind::kRepeated;
  return reading;
}

Date TimeZone::date_at(Instant instant) const {
  return std::chrono::floor<Days>(instant + std::chrono::seconds(zone_->lookup(instant).offset));
}

int TimeZone::hour_at(Instant instant) const { return zone_->lookup(instant).cs.hour(); }

std::chrono::seconds TimeZone::standard_offset(int year) const {
  // The database's own flag will not do: it calls the Irish winter the exception.
  const auto offset = [&](int month) {
    return zone_->lookup(Instant(make_date(year, month, 1)) + std::chrono::hours(12)).offset;
  };
  return std::chrono::seconds(std::min(offset(1), offset(7)));
}

bool TimeZone::is_summer_time(Date date) const {
  return zone_->lookup(when(date, std::chrono::hours(12)).first).offset >
         standard_offset(year_of(date)).count();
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
  return cctz::format("%Y-%m-%dT%H:%M:%S%Ez", instant, *zone_);
}

std::string format_utc(Instant instant) {
  return cctz::format("%Y-%m-%dT%H:%M:%SZ", instant, cctz::utc_time_zone());
}

}  // namespace slpforge
