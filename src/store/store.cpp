#include "store/store.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// A rank reads a block of customers over all dates, so a chunk is never wider than a block.
constexpr std::int64_t kChunkDays = 16;

/// A store that has more than the offtake, or something else, lists its series by these names.
std::string dataset_of(const SeriesName& series) {
  return series.is_feed_in       ? "feed_in_kwh"
         : series.tariff.empty() ? "kwh"
                                 : fmt::format("register_{}_kwh", series.tariff);
}

std::vector<SeriesName> read_series(const hdf5::File& file, const std::string& place) {
  if (!file.has("series")) return {{}};
  std::set<SeriesName> series;
  for (const std::string& name : file.texts("series", kMostRegisters + 2)) {
    const SeriesName one{name == "feed_in_kwh", name.starts_with("register_") && name.size() > 13
                                                    ? name.substr(9, name.size() - 13)
                                                    : ""};
    // A register's name becomes that of a folder.
    if (dataset_of(one) != name ||
        one.tariff.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos)
      refuse(
          "{}: /series lists {}, which is not kwh, feed_in_kwh, or register_NAME_kwh in small letters and "
          "digits.",
          place, quote(name));
    series.insert(one);
  }
  return {series.begin(), series.end()};
}

std::vector<Date> read_dates(const hdf5::File& file, const std::string& name, const std::string& place) {
  std::vector<Date> dates;
  if (!file.has(name)) return dates;
  for (const std::string& text : file.texts(name, kMostDays)) dates.push_back(parse_iso_date(text, place));
  return dates;
}

void put_dates(hdf5::File& file, const std::string& name, const std::vector<Date>& dates) {
  std::vector<std::string> texts(dates.size());
  std::transform(dates.begin(), dates.end(), texts.begin(), format_date);
  if (!texts.empty()) file.put_texts(name, texts);
}

}  // namespace

StoreReader::StoreReader(const std::filesystem::path& path, const SeriesName& series)
    : name_(path.string()), file_(hdf5::File::open(path)) {
  file_.require_version(kStoreFormatVersion);
  read_layout();
  layout_.series = read_series(file_, name_);
  if (series != SeriesName()) open_series(series);
}

void StoreReader::open_series(const SeriesName& series) {
  for (const auto& [array, prefix] : {std::pair(&kwh_, ""), std::pair(&repeated_kwh_, "repeated_")}) {
    if (!*array) continue;
    const hdf5::Shape shape = (*array)->shape();
    const std::string name = prefix + dataset_of(series);
    array->reset();
    if (layout_.has(series) && array->emplace(file_.floats(name, 3)).shape() != shape)
      refuse("{}: /{} does not have the shape of /{}kwh.", name_, name, prefix);
  }
}

void StoreReader::read_layout() {
  const hdf5::Shape& shape = kwh_.emplace(file_.floats("kwh", 3)).shape();
  const hdf5::Shape most = {kMostDays, kMostCustomers, kMinutesPerDay};
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    if (shape[axis] >= 1 && shape[axis] <= most[axis]) continue;
    refuse(
        "{}: /kwh is {} days by {} customers by {} slots. Each must be at least 1, and at most {}, {} and "
        "{}.",
        name_, shape[0], shape[1], shape[2], most[0], most[1], most[2]);
  }
  layout_.days = static_cast<int>(shape[0]);
  layout_.clock.slots = static_cast<int>(shape[2]);
  layout_.first_date = parse_iso_date(file_.text_attribute("first_date"), name_ + ", first_date");
  layout_.clock.timezone = file_.text_attribute("timezone");
  const std::string region = file_.text_attribute("region");
  std::vector<Date> listed = read_dates(file_, "holidays", name_ + ", /holidays");
  std::vector<Date> removed = read_dates(file_, "removed_holidays", name_ + ", /removed_holidays");
  try {
    const TimeZone known(layout_.clock.timezone);
    layout_.clock.holidays = Holidays(region, std::move(listed), std::move(removed));
  } catch (const InputError& error) {
    refuse("{}: {}", name_, error.what());
  }

  layout_.customers = file_.texts("customers", kMostCustomers);
  if (layout_.customer_count() != shape[1]) {
    refuse(
        "{}: /customers has {} ids, but /kwh has {} customers. Its shape must be [days, customers, slots].",
        name_, layout_.customers.size(), shape[1]);
  }
  layout_.admit(name_);

  layout_.repeat_dates = read_dates(file_, "repeated_dates", name_ + ", /repeated_dates");
  if (layout_.repeat_dates.empty()) return;
  const auto outside = [&](Date date) { return date < layout_.first_date || date > layout_.last_date(); };
  if (repeated_kwh_.emplace(file_.floats("repeated_kwh", 3)).shape() !=
          hdf5::Shape{std::ssize(layout_.repeat_dates), shape[1], shape[2]} ||
      std::any_of(layout_.repeat_dates.begin(), layout_.repeat_dates.end(), outside) ||
      std::set(layout_.repeat_dates.begin(), layout_.repeat_dates.end()).size() !=
          layout_.repeat_dates.size()) {
    refuse("{}: /repeated_kwh and /repeated_dates do not fit /kwh. docs/formats.md gives their shapes.",
           name_);
  }
}

std::size_t StoreReader::open_bytes() const {
  constexpr std::size_t kHdf5Bytes = 1 << 20;
  constexpr std::size_t kHeapOverhead = 24;
  std::size_t bytes = kHdf5Bytes + layout_.customers.capacity() * sizeof(std::string);
  for (const std::string& id : layout_.customers)
    bytes += id.size() < sizeof(std::string) / 2 ? 0 : id.size() + kHeapOverhead;
  return bytes;
}

void StoreReader::read(const Layout& part, int first, int count, std::span<float> kwh, bool verify) const {
  read_layers(part, first, count, verify, [&](int layer, std::span<const float> values) {
    std::copy(values.begin(), values.end(), kwh.subspan(layer * values.size()).begin());
  });
}

void StoreReader::read_layers(const Layout& part, int first, int count, bool verify,
                              const std::function<void(int, std::span<const float>)>& visit) const {
  const int slots = layout_.clock.slots;
  if (!kwh_) {
    const std::vector<float> nothing(static_cast<std::size_t>(count) * slots, kMissing);
    for (int layer = 0; layer < part.layers(); ++layer) visit(layer, nothing);
    return;
  }
  const auto check_and_visit = [&](int layer, std::span<const float> kwh) {
    const auto absurd = [](float value) { return std::abs(value) > static_cast<float>(kLargestKwh); };
    int found = 0;  // Unlike a search, a count vectorises.
    for (const float value : verify ? kwh : kwh.first(0)) found += absurd(value) ? 1 : 0;
    if (found == 0) return visit(layer, kwh);
    const auto at = std::find_if(kwh.begin(), kwh.end(), absurd) - kwh.begin();
    refuse("{}: customer {} has a reading of {} kWh on {}. Correct it, or make it NaN.", name_,
           quote(layout_.customers[first + at / slots]), kwh[at], format_date(part.date_of(layer)));
  };
  kwh_->read_slices(
      {layout_.layer_of(part.first_date, false), first, 0}, {part.days, count, slots}, verify,
      [&](std::int64_t day, std::span<const float> kwh) { check_and_visit(static_cast<int>(day), kwh); });
  for (int layer = part.days; layer < part.layers(); ++layer) {
    repeated_kwh_->read_slices(
        {layout_.layer_of(part.date_of(layer), true) - layout_.days, first, 0}, {1, count, slots}, verify,
        [&](std::int64_t /*day*/, std::span<const float> kwh) { check_and_visit(layer, kwh); });
  }
}

StoreWriter::StoreWriter(const std::filesystem::path& path, const Layout& layout)
    : file_(hdf5::File::create(path)), plain_(path, File::Mode::kRead) {
  file_.set_attribute("format_version", layout.clock.format_version());
  file_.set_attribute("timezone", layout.clock.timezone);
  file_.set_attribute("region", layout.clock.holidays.region());
  file_.set_attribute("first_date", format_date(layout.first_date));
  file_.put_texts("customers", layout.customers);
  put_dates(file_, "holidays", layout.clock.holidays.listed());
  put_dates(file_, "removed_holidays", layout.clock.holidays.edits().removed);
  put_dates(file_, "repeated_dates", layout.repeat_dates);
  std::vector<std::string> names;
  for (const SeriesName& series : layout.series)
    arrays_.push_back(create_arrays(names.emplace_back(dataset_of(series)), layout));
  if (layout.series != Layout().series) file_.put_texts("series", names);
  // Every store has /kwh. What is never written takes no room.
  if (!layout.has({})) arrays_.push_back(create_arrays("kwh", layout));
}

StoreWriter::Arrays StoreWriter::create_arrays(const std::string& name, const Layout& layout) {
  const int customers = layout.customer_count();
  const hdf5::Shape chunk = {kChunkDays, kLanes, layout.clock.slots};
  Arrays arrays{file_.create_floats(name, {layout.days, customers, layout.clock.slots}, chunk), std::nullopt};
  if (!layout.repeat_dates.empty())
    arrays.repeated_kwh = file_.create_floats(
        "repeated_" + name, {std::ssize(layout.repeat_dates), customers, layout.clock.slots}, chunk);
  return arrays;
}

void StoreWriter::write(int first, int count, std::span<const float> kwh, std::size_t series) {
  auto& [firsts, repeats] = arrays_[series];
  const std::int64_t days = firsts.shape()[0];
  const std::int64_t slots = firsts.shape()[2];
  firsts.write({0, first, 0}, {days, count, slots}, kwh);
  if (repeats)
    repeats->write({0, first, 0}, {repeats->shape()[0], count, slots}, kwh.subspan(days * count * slots));
  plain_.start_sync();
}

void StoreWriter::close() {
  for (auto& [firsts, repeats] : arrays_) {
    firsts.close();
    if (repeats) repeats->close();
  }
  file_.close();
}

}  // namespace slpforge
