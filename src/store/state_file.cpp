#include "store/state_file.hpp"

#include <algorithm>
#include <span>

#include "base/fail.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

hdf5::File create_state(const std::filesystem::path& path, const StateKind& kind, const Clock& clock,
                        int least_version) {
  hdf5::File file = hdf5::File::create(path);
  file.set_attribute("format_version", std::max(clock.format_version(), least_version));
  file.put_texts("state_of", {kind.command});
  std::vector<std::string> facts = {clock.timezone, std::to_string(clock.slots), clock.holidays.region()};
  for (const Date date : clock.holidays.listed()) facts.push_back(format_date(date));
  for (const Date date : clock.holidays.edits().removed) facts.push_back("-" + format_date(date));
  file.put_texts("clock", facts);
  return file;
}

StateReader::StateReader(const std::filesystem::path& path, const StateKind& kind)
    : name_(path.string()), file_(hdf5::File::open(path, hdf5::Content::kState)) {
  if (!file_.has("state_of") || file_.texts("state_of", 1) != std::vector<std::string>{kind.command}) {
    refuse("{}: this is not a state of slpforge {}. Name the file that it wrote, or a new one.", name_,
           kind.command);
  }
  file_.require_version(kind.format_version);
  const std::vector<std::string> facts = file_.texts("clock", kMostDays);
  require(facts.size() >= 3, "clock");
  const long long slots = parse_integer(facts[1]).value_or(0);
  require(slots >= 1 && kMinutesPerDay % slots == 0, "clock");
  require_passes([&] {
    HolidayEdits edits;
    for (const std::string& date : std::span(facts).subspan(3)) {
      const bool is_removed = date.starts_with('-');
      (is_removed ? edits.removed : edits.added)
          .push_back(parse_iso_date(date.substr(is_removed ? 1 : 0), "/clock"));
    }
    const TimeZone known(facts[0]);
    clock_ = {facts[0], static_cast<int>(slots), Holidays(facts[2], edits.added, edits.removed)};
  });
}

std::vector<Date> StateReader::dates(const std::string& name) const {
  std::vector<Date> result;
  for (const std::int32_t number : list<std::int32_t>(name)) {
    result.push_back(date(number, name));
    require(result.size() == 1 || result.back() > result[result.size() - 2], name);
  }
  return result;
}

Date StateReader::date(std::int32_t number, const std::string& name) const {
  const Date date{Days(number)};
  require(date >= make_date(kFirstYear, 1, 1) && date <= make_date(kLastYear, 12, 31), name);
  return date;
}

std::vector<std::string> StateReader::customers() const {
  std::vector<std::string> ids = file_.texts("customers", kMostCustomers);
  require(std::adjacent_find(ids.begin(), ids.end(), std::greater_equal<>()) == ids.end(), "customers");
  return ids;
}

void StateReader::require(bool holds, const std::string& name) const {
  if (!holds)
    refuse("{}: /{} does not fit the rest of the state. Restore the file, or feed all readings to a new one.",
           name_, name);
}

void StateReader::require_passes(const std::function<void()>& check) const {
  try {
    check();
  } catch (const InputError& error) {
    refuse("{}: {}", name_, error.what());
  }
}

Clock continued_clock(const Clock& state, Date last_date, const Layout& stores) {
  constexpr int kLongestPauseYears = 5;
  if (days_between(last_date, stores.first_date) > 366 * kLongestPauseYears) {
    refuse(
        "The state ends on {}, but the store starts on {}, over {} years later. Correct the year, or start a "
        "new state.",
        format_date(last_date), format_date(stores.first_date), kLongestPauseYears);
  }
  const Clock& added = stores.clock;
  if (state.timezone != added.timezone || state.slots != added.slots) {
    refuse(
        "The state has {} slots a day in {}, but the store has {} in {}. Import the readings with "
        "`slot_minutes` {} `timezone` {}, or start a new state.",
        state.slots, state.timezone, added.slots, added.timezone, state.slot_minutes(), state.timezone);
  }
  const std::string& region =
      state.holidays.region().empty() ? added.holidays.region() : state.holidays.region();
  if (!added.holidays.region().empty() && added.holidays.region() != region) {
    refuse(
        "The state has the holidays of {0}, but the store has those of {1}. Import the readings with "
        "`region` {0}.",
        region, added.holidays.region());
  }
  return {state.timezone, state.slots, state.holidays.in(region).with(added.holidays.edits())};
}

}  // namespace slpforge
