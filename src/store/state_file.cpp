#include "store/state_file.hpp"

#include <algorithm>
#include <span>

#include "base/fail.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {

hdf5::File create_state(const std::filesystem::path& path, const StateKind& kind, const Clock& clock) {
  hdf5::File file = hdf5::File::create(path);
  file.set_attribute("format_version", kind.format_version);
  file.put_texts("state_of", {kind.command});
  std::vector<std::string> facts = {clock.timezone, std::to_string(clock.slots), clock.holidays.region()};
  for (const Date date : clock.holidays.listed()) facts.push_back(format_date(date));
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
  require(slots >= 1 && slots <= kMinutesPerDay, "clock");
  try {
    std::vector<Date> listed;
    for (const std::string& date : std::span(facts).subspan(3))
      listed.push_back(parse_iso_date(date, "/clock"));
    const TimeZone known(facts[0]);
    clock_ = {facts[0], static_cast<int>(slots), Holidays(facts[2], listed)};
  } catch (const InputError& error) {
    refuse("{}: {}", name_, error.what());
  }
}

std::vector<Date> StateReader::dates(const std::string& name) const {
  std::vector<Date> result;
  for (const std::int32_t number : list<std::int32_t>(name)) {
    const Date date{Days(number)};
    require(date >= make_date(kFirstYear, 1, 1) && date <= make_date(kLastYear, 12, 31) &&
                (result.empty() || date > result.back()),
            name);
    result.push_back(date);
  }
  return result;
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

std::vector<std::string> united_ids(const std::vector<std::string>& sorted, std::vector<std::string> more) {
  std::sort(more.begin(), more.end());
  std::vector<std::string> all;
  std::set_union(sorted.begin(), sorted.end(), more.begin(), more.end(), std::back_inserter(all));
  return all;
}

std::vector<int> places_in(const std::vector<std::string>& sorted, const std::vector<std::string>& ids) {
  std::vector<int> places;
  for (const std::string& id : ids) {
    const auto found = std::lower_bound(sorted.begin(), sorted.end(), id);
    places.push_back(found != sorted.end() && *found == id ? static_cast<int>(found - sorted.begin()) : -1);
  }
  return places;
}

Clock continued_clock(const Clock& state, const Clock& stores) {
  if (state.timezone != stores.timezone || state.slots != stores.slots) {
    refuse(
        "The state has {} slots a day in {}, but the store has {} in {}. Import the readings with "
        "--slot-minutes {} --timezone {}, or start a new state.",
        state.slots, state.timezone, stores.slots, stores.timezone, state.slot_minutes(), state.timezone);
  }
  const std::string& region =
      state.holidays.region().empty() ? stores.holidays.region() : state.holidays.region();
  if (!stores.holidays.region().empty() && stores.holidays.region() != region) {
    refuse(
        "The state has the holidays of {0}, but the store has those of {1}. Import the readings with "
        "--region {0}.",
        region, stores.holidays.region());
  }
  return {state.timezone, state.slots,
          Holidays(region, state.holidays.listed()).with(stores.holidays.listed())};
}

}  // namespace slpforge
