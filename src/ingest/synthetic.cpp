#include "ingest/synthetic.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/csv_writer.hpp"
#include "base/random.hpp"
#include "calendar/time_zone.hpp"
#include "ingest/synthetic_plant.hpp"
#include "ingest/synthetic_weather.hpp"
#include "store/store.hpp"

namespace slpforge {
namespace {

/// A bell over the hours of the day, on a base load of 1.
struct Bump {
  double hour;
  double width;
  double height;
};
using DayShape = std::array<Bump, 3>;

struct Archetype {
  double share;
  double median_annual_kwh;
  double winter_swing;  ///< Midwinter lies this share above the mean.
  double noise;
  double appliance_runs;  ///< Spikes on an average day.
  bool open_on_saturday;
  DayShape working;
  DayShape free;
  /// What a supplier would know of it.
  const char* trade = "household";
  const char* tariff = "standard";
};

// clang-format off
constexpr std::array<Archetype, 6> kArchetypes = {{
    // Away at work by day
    {0.36,  2600, 0.20, 0.45, 1.5, false, {{{7, 0.9, 1.8}, {13, 2, 0.2}, {19.5, 2, 3.4}}}, {{{9.5, 1.5, 1.8}, {13, 2, 1.9}, {19, 2.4, 2.9}}}},
    // At home by day
    {0.28,  3400, 0.22, 0.45, 2.0, false, {{{8, 1.3, 1.4}, {12.3, 1.6, 2.4}, {18.5, 2.2, 2.4}}}, {{{9, 1.4, 1.5}, {12.3, 1.4, 3}, {18.5, 2.2, 2.2}}}},
    // Heat pump
    {0.12,  7000, 0.60, 0.30, 1.0, false, {{{5.5, 2, 1.2}, {13, 3, 0.2}, {19, 2.5, 1.1}}}, {{{7, 2.2, 1.2}, {13, 3, 0.6}, {19, 2.5, 1}}}, "household", "heating"},
    // Electric car, charged at night
    {0.08,  5200, 0.15, 0.55, 1.5, false, {{{1, 1.6, 6}, {7, 1, 1.4}, {19.5, 2, 2.8}}}, {{{1, 1.6, 3}, {12, 3, 1.7}, {19, 2.2, 2.6}}}, "household", "car"},
    // Office
    {0.10, 16000, 0.08, 0.12, 0.1, false, {{{9.5, 1.5, 3.4}, {12.5, 1.8, 2.4}, {15.5, 1.7, 3.2}}}, {{{9, 2, 0.1}, {13, 3, 0.1}, {19, 2, 0.1}}}, "office"},
    // Shop
    {0.06, 22000, 0.05, 0.10, 0.1, true,  {{{10, 1.5, 2}, {14, 2.2, 2}, {18, 1.6, 2.2}}}, {{{9, 2, 0.1}, {13, 3, 0.2}, {20, 2, 0.3}}}, "shop"},
}};
// clang-format on

enum Stream { kCustomerStream, kDayStream, kOutageStream, kWeatherStream };

struct Day {
  std::int64_t number = 0;  ///< From 1970.
  DayKind kind = DayKind::kMonday;
  double cold = 0.0;  ///< About 1 in midwinter and -1 in midsummer, with spells of weather.
  std::vector<Interval> intervals;
  int repeat_layer = 0;
  /// With weather, for each interval. The first takes the place of `cold`.
  std::vector<double> colds = {};
  std::vector<double> degrees_too_warm = {};
  /// For each interval, if any customer has panels or a heat pump.
  std::vector<PlantWeather> for_plant = {};
};

double weather(std::uint64_t seed, std::int64_t day) {
  double sum = 0.0;
  for (int back = 0; back < 6; ++back)
    sum += Random(seed, Purpose::kSynthetic, {kWeatherStream, day - back}).normal();
  return 0.06 * sum;
}

void add_weather(Day& day, const SyntheticWeather& weather, int slot_minutes) {
  for (const Interval& interval : day.intervals) {
    const Instant middle = interval.start + std::chrono::seconds(30 * slot_minutes);
    const double felt = weather.felt_celsius(middle);
    // Heating starts at 16 °C. Dark days add a little, for the lights.
    day.colds.push_back(std::max(16.0 - felt, 0.0) / 7.0 - 0.9 - weather.irradiance(middle) / 1200.0);
    day.degrees_too_warm.push_back(std::max(felt - 20.0, 0.0));
  }
  day.cold = 0.0;
}

std::vector<Day> make_days(const Layout& layout, const SyntheticOptions& options) {
  const std::uint64_t seed = options.seed;
  const SyntheticWeather invented(seed, layout.clock.timezone);
  const TimeZone zone(layout.clock.timezone);
  std::vector<Day> days;
  for (Date date = layout.first_date; date <= layout.last_date(); date += Days(1)) {
    const std::int64_t number = date.time_since_epoch().count();
    const double season =
        std::cos(2.0 * std::numbers::pi * (day_of_year(date) - 15) / days_in_year(year_of(date)));
    days.push_back({number, layout.clock.holidays.kind_of(date), season + weather(seed, number),
                    zone.intervals(date, layout.clock.slots), layout.layer_of(date, true)});
    if (options.responds_to_weather) add_weather(days.back(), invented, options.slot_minutes);
    if (options.pv_share + options.heat_pump_share == 0.0) continue;
    for (const Interval& interval : days.back().intervals)
      days.back().for_plant.emplace_back(invented,
                                         interval.start + std::chrono::seconds(30 * options.slot_minutes));
  }
  return days;
}

class Customer {
 public:
  Customer(const SyntheticOptions& options, int number)
      : options_(options), number_(number), plant_(options, number) {
    Random random(options.seed, Purpose::kSynthetic, {kCustomerStream, number});
    double pick = random.uniform();
    for (const Archetype& archetype : kArchetypes) {
      if (pick >= 0.0) kind_ = &archetype;
      pick -= archetype.share;
    }
    const double annual_kwh = kind_->median_annual_kwh * std::exp(0.55 * random.normal());
    const double shift = 0.6 * random.normal();
    const double contrast = std::exp(0.25 * random.normal());
    working_ = curve(kind_->working, shift, contrast);
    free_ = curve(kind_->free, shift, contrast);
    const double week =
        5 * std::reduce(working_.begin(), working_.end()) + 2 * std::reduce(free_.begin(), free_.end());
    level_ = annual_kwh / 365.0 * 7.0 / week;
    swing_ = kind_->winter_swing * random.uniform(0.7, 1.3);
  }

  [[nodiscard]] const Archetype& kind() const { return *kind_; }
  [[nodiscard]] bool has_panels() const { return plant_.has_panels(); }

  /// Writes the net load of a day's slots to `first_pass`, and a repeated hour to `second_pass`.
  void write(const Day& day, float* first_pass, float* second_pass) const {
    Random random(options_.seed, Purpose::kSynthetic, {kDayStream, number_, day.number});
    const bool is_free = day.kind == DayKind::kSunday || day.kind == DayKind::kHoliday ||
                         (day.kind == DayKind::kSaturday && !kind_->open_on_saturday);
    const std::vector<double>& shape = is_free ? free_ : working_;
    const double level =
        level_ * std::max(0.1, 1.0 + swing_ * day.cold) * std::exp(0.4 * kind_->noise * random.normal());
    const Outage outage = outage_on(day);
    const double scattered = options_.missing_share / (2.0 - options_.missing_share);
    const double hours = options_.slot_minutes / 60.0;
    const double start_chance = kind_->appliance_runs * hours / 24.0 / 2.0;
    double appliance_kwh = 0.0;
    for (const Interval& interval : day.intervals) {
      // Appliances start more often when people are up, and run for about an hour.
      if (random.uniform() < start_chance * shape[interval.slot]) appliance_kwh += random.uniform(0.3, 1.5);
      const double spike = std::min(appliance_kwh, 1.6 * hours);
      appliance_kwh -= spike;
      const double u = random.uniform();
      const double noise = 1.0 + kind_->noise * (3.0 * u * u - 1.0);  // Skewed, with mean 1.
      const double when = interval.slot * hours / 24.0;
      const bool lost =
          (when >= outage.from && when < outage.to) || (scattered > 0.0 && random.uniform() < scattered);
      const double weather = weather_factor(day, &interval - day.intervals.data());
      const double plant_kwh = day.for_plant.empty()
                                   ? 0.0
                                   : hours * plant_.net_kw(day.for_plant[&interval - day.intervals.data()]);
      const double watt_hours =
          std::round(1000.0 * (level * weather * shape[interval.slot] * noise + spike + plant_kwh));
      (interval.second_pass ? second_pass : first_pass)[interval.slot] =
          lost ? kMissing : static_cast<float>(watt_hours / 1000.0);
    }
  }

 private:
  /// In days from the start of the day.
  struct Outage {
    double from = 0.0;
    double to = 0.0;
  };

  [[nodiscard]] double weather_factor(const Day& day, std::size_t interval) const {
    if (day.colds.empty()) return 1.0;
    // Businesses are cooled.
    const double cooling = kind_->median_annual_kwh > 10'000.0 ? 0.05 : 0.005;
    return std::max(0.1, 1.0 + swing_ * day.colds[interval] + cooling * day.degrees_too_warm[interval]);
  }

  /// A span of four days has at most one outage, of two days on average.
  [[nodiscard]] Outage outage_on(const Day& day) const {
    constexpr int kSpan = 4;
    if (options_.missing_share == 0.0) return {};
    Random random(options_.seed, Purpose::kSynthetic, {kOutageStream, number_, day.number / kSpan});
    if (random.uniform() >= options_.missing_share) return {};
    const double length = random.uniform(0.1, kSpan - 0.1);
    const double from = random.uniform(0.0, kSpan - length) - static_cast<double>(day.number % kSpan);
    return {from, from + length};
  }

  [[nodiscard]] std::vector<double> curve(const DayShape& bumps, double shift, double contrast) const {
    std::vector<double> result(kMinutesPerDay / options_.slot_minutes, 1.0);
    for (std::size_t slot = 0; slot < result.size(); ++slot) {
      const double hour = (static_cast<double>(slot) + 0.5) * options_.slot_minutes / 60.0;
      for (const Bump& bump : bumps) {
        const double away = std::remainder(hour - shift - bump.hour, 24.0) / bump.width;
        result[slot] += contrast * bump.height * std::exp(-0.5 * away * away);
      }
    }
    return result;
  }

  const SyntheticOptions& options_;
  int number_;
  SyntheticPlant plant_;
  const Archetype* kind_ = kArchetypes.data();
  std::vector<double> working_;
  std::vector<double> free_;
  double level_ = 0.0;
  double swing_ = 0.0;
};

/// Leaves the offtake in `net_kwh`. A customer without panels has no meter for feed-in.
std::vector<float> split_off_feed_in(std::vector<float>& net_kwh, const std::vector<std::uint8_t>& has_panels,
                                     std::size_t slots) {
  std::vector<float> fed_in(net_kwh.size(), kMissing);
  for (std::size_t at = 0; at < net_kwh.size(); ++at) {
    if (has_panels[at / slots % has_panels.size()] == 0 || std::isnan(net_kwh[at])) continue;
    fed_in[at] = std::max(0.0F, -net_kwh[at]);
    net_kwh[at] = std::max(0.0F, net_kwh[at]);
  }
  return fed_in;
}

Layout make_layout(const SyntheticOptions& options) {
  if (options.customers < 1 || options.days < 1 || options.days > kMostDays ||
      std::int64_t{options.customers} * options.days > kMostRows / 2) {
    refuse(
        "There are {} customers and {} days. Ask for at least one of each, at most {} days, and at most {} "
        "customer-days.",
        options.customers, options.days, kMostDays, kMostRows / 2);
  }
  if (options.slot_minutes != 15 && options.slot_minutes != 30 && options.slot_minutes != 60) {
    refuse("`slot_minutes` is {}. Use 15, 30 or 60.", options.slot_minutes);
  }
  if (options.missing_share < 0.0 || options.missing_share >= 1.0) {
    refuse("`missing` is {}. Give a share from 0 to under 1, such as 0.02.", options.missing_share);
  }
  for (const auto& [name, share] :
       {std::pair("pv", options.pv_share), std::pair("heat_pumps", options.heat_pump_share)}) {
    if (share < 0.0 || share > 1.0) refuse("`{}` is {}. Give a share from 0 to 1, such as 0.3.", name, share);
  }
  Layout layout;
  if (options.pv_share > 0.0) layout.series.push_back(kFeedInSeries);
  layout.clock = {options.timezone, kMinutesPerDay / options.slot_minutes, Holidays(options.region)};
  layout.first_date = options.first_date;
  layout.days = options.days;
  layout.find_repeat_dates();
  for (int customer = 0; customer < options.customers; ++customer)
    layout.customers.push_back(fmt::format("C{:07}", customer + 1));
  return layout;
}

}  // namespace

void write_synthetic_attributes(const std::filesystem::path& path, const SyntheticOptions& options) {
  const Layout layout = make_layout(options);
  CsvWriter file(path, {"customer", "trade", "tariff"});
  for (int number = 0; number < options.customers; ++number) {
    const Archetype& kind = Customer(options, number).kind();
    file.text(layout.customers[number]).text(kind.trade).text(kind.tariff).end_row();
  }
  file.finish();
}

void write_synthetic_store(const std::filesystem::path& path, const SyntheticOptions& options,
                           Progress& progress) {
  const Layout layout = make_layout(options);
  const std::vector<Day> days = make_days(layout, options);
  const auto slots = static_cast<std::size_t>(layout.clock.slots);
  StoreWriter writer(path, layout);
  std::vector<float> kwh;
  for (int first = 0; first < options.customers; first += kLanes) {
    progress.advance("Inventing readings", static_cast<double>(first) / options.customers);
    const int count = std::min(kLanes, options.customers - first);
    const std::size_t layer_size = count * slots;
    kwh.assign(layout.layers() * layer_size, kMissing);
    std::vector<std::uint8_t> has_panels(count);
#pragma omp parallel for schedule(dynamic)
    for (int lane = 0; lane < count; ++lane) {
      const Customer customer(options, first + lane);
      has_panels[lane] = customer.has_panels() ? 1 : 0;
      for (std::size_t day = 0; day < days.size(); ++day) {
        const int repeat_layer = std::min(days[day].repeat_layer, layout.layers() - 1);
        customer.write(days[day], &kwh[day * layer_size + lane * slots],
                       &kwh[repeat_layer * layer_size + lane * slots]);
      }
    }
    if (options.pv_share > 0.0) writer.write(first, count, split_off_feed_in(kwh, has_panels, slots), 1);
    writer.write(first, count, kwh);
  }
  writer.close();
}

}  // namespace slpforge
