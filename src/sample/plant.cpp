#include "sample/plant.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "engine/scan.hpp"
#include "sample/meter_days.hpp"
#include "tables/vocabulary.hpp"
#include "weather/daylight.hpp"

namespace slpforge {
namespace {

/// The sun must climb so high for a day without surplus to mean anything.
constexpr float kBrightElevation = 25.0F;
constexpr int kDaysToBelieve = 14;

struct PlantDay {
  int day = 0;
  bool is_bright = false;
  /// The lowest hours around noon and at night.
  float least_at_noon = 0.0F;
  float least_at_night = 0.0F;
  /// Steady all night and off all day, as a street light is.
  bool is_lamp = false;
  float night_kw = 0.0F;
  /// In any one slot.
  float most_fed_in = 0.0F;
};

/// What all customers have in common on the days that are looked at.
struct PlantCalendar {
  std::span<const int> layers;
  std::vector<std::uint8_t> is_bright;
  /// [day][hour], as kernels::HourKind.
  std::vector<float> hours;

  PlantCalendar(const Layout& layout, std::span<const int> days, const Location& location) : layers(days) {
    const Matrix<float> of_all = sun_elevations(layout, location);
    for (const int layer : layers) {
      const std::span<const float> elevations = of_all.row(layer);
      const float highest = *std::max_element(elevations.begin(), elevations.end());
      const float dark = std::max(-10.0F, *std::min_element(elevations.begin(), elevations.end()) + 5.0F);
      is_bright.push_back(highest > kBrightElevation ? 1 : 0);
      for (int hour = 0; hour < kernels::kHoursOfDay; ++hour) {
        const float elevation = elevations[hour * elevations.size() / kernels::kHoursOfDay];
        hours.push_back(static_cast<float>(
            (elevation < dark ? kernels::kDark : 0) | (elevation > 0.7F * highest ? kernels::kNoon : 0) |
            (elevation > 5.0F ? kernels::kLight : 0) | (hour < 7 || hour >= 19 ? kernels::kNight : 0)));
      }
    }
  }

  /// Those of which nearly all hours were read. `fed_in` is the customer's lane of a block of feed-in, or
  /// null.
  [[nodiscard]] std::vector<PlantDay> days_in(const Scanned& found, const float* fed_in,
                                              std::size_t slots) const {
    std::vector<PlantDay> days;
    days.reserve(layers.size());
    for (std::size_t day = 0; day < layers.size(); ++day) {
      const float least_at_night = found(day, kernels::kLeastInDark);
      if (found(day, kernels::kReadHours) < 22.0F || least_at_night == INFINITY) continue;
      PlantDay& one = days.emplace_back();
      one.day = layers[day];
      one.is_bright = is_bright[day] != 0;
      one.least_at_noon = found(day, kernels::kLeastAtNoon);
      one.least_at_night = least_at_night;
      one.is_lamp = found(day, kernels::kMostInLight) < 0.2F * least_at_night &&
                    found(day, kernels::kMostInDark) < 2.2F * least_at_night;
      one.night_kw = found(day, kernels::kNightSum) / 12.0F;
      for (std::size_t slot = 0; slot < slots && fed_in != nullptr; ++slot)
        one.most_fed_in = std::fmax(one.most_fed_in, fed_in[(layers[day] * slots + slot) * kLanes]);
    }
    return days;
  }
};

/// The first of the days from which many `show` it, where hardly any before did.
template <class Shows>
std::optional<std::size_t> onset_of(std::span<const PlantDay> days, Shows shows) {
  // Each day that shows it speaks for an earlier start, and each bright one that does not for a later.
  double score = 0.0;
  double best = 0.0;
  std::size_t onset = 0;
  for (std::size_t at = days.size(); at-- > 0;) {
    score += shows(days[at]) ? 1.0 : days[at].is_bright ? -0.15 : 0.0;
    if (score > best) std::tie(best, onset) = std::pair(score, at);
  }
  const std::span<const PlantDay> after = days.subspan(onset);
  const auto showing = std::count_if(after.begin(), after.end(), shows);
  const auto bright =
      std::count_if(after.begin(), after.end(), [](const PlantDay& one) { return one.is_bright; });
  return showing >= kDaysToBelieve && 3 * showing >= bright ? std::optional(onset) : std::nullopt;
}

std::optional<PlantFinding> find_panels(std::span<const PlantDay> days) {
  const auto feeds_in = [](const PlantDay& one) { return one.most_fed_in > 0.0F; };
  const auto may_show = [&](const PlantDay& one) {
    return one.least_at_noon < 0.2F * one.least_at_night || feeds_in(one);
  };
  if (std::count_if(days.begin(), days.end(), may_show) < kDaysToBelieve) return std::nullopt;
  // The base load is that of the quieter nights, as heating can run all through the others.
  std::vector<double> nights(days.size());
  std::transform(days.begin(), days.end(), nights.begin(),
                 [](const PlantDay& one) { return one.least_at_night; });
  const auto quiet_night = static_cast<float>(nth_least(nights, nights.size() / 5));
  const auto shows = [&](const PlantDay& one) {
    const float base = std::min(one.least_at_night, quiet_night);
    return (base > 0.01F && one.least_at_noon < 0.2F * base) || feeds_in(one);
  };
  const std::optional<std::size_t> onset = onset_of(days, shows);
  if (!onset) return std::nullopt;
  const std::span<const PlantDay> before = days.first(*onset);
  const std::span<const PlantDay> after = days.subspan(*onset);
  const bool has_meter = std::any_of(days.begin(), days.end(), feeds_in);
  const auto as_lamp =
      std::count_if(after.begin(), after.end(), [](const PlantDay& one) { return one.is_lamp; });
  if (!has_meter && 10 * as_lamp > 7 * std::ssize(after)) return std::nullopt;
  const auto bright =
      std::count_if(before.begin(), before.end(), [](const PlantDay& one) { return one.is_bright; });
  const bool is_new =
      bright >= 2 * kDaysToBelieve && 50 * std::count_if(before.begin(), before.end(), shows) <= bright;
  return PlantFinding{.plant = Plant::kSolar,
                      .since = is_new ? after[0].day : days[0].day,
                      .is_new = is_new,
                      .is_declared = has_meter};
}

/// For each layer, the months since some midsummer, which is where a season of heating starts.
std::vector<int> months_of_seasons(const Layout& layout, bool is_southern) {
  std::vector<int> months;
  for (int layer = 0; layer < layout.layers(); ++layer)
    months.push_back(12 * year_of(layout.date_of(layer)) + month_of(layout.date_of(layer)) +
                     (is_southern ? 11 : 5));
  return months;
}

std::optional<PlantFinding> find_heating(std::span<const PlantDay> days, std::span<const int> months) {
  // Lights and longer evenings add far less.
  constexpr float kLeastHeatingKw = 0.5F;
  const auto month_in = [&](const PlantDay& one) { return months[one.day] % 12; };
  const auto season_of = [&](const PlantDay& one) { return months[one.day] / 12; };
  std::vector<double> summer;
  std::map<int, std::vector<double>> winters;
  for (const PlantDay& one : days) {
    if (month_in(one) < 3 || month_in(one) > 9) summer.push_back(one.night_kw);
    if (month_in(one) >= 5 && month_in(one) <= 7) winters[season_of(one)].push_back(one.night_kw);
  }
  if (summer.size() < 2 * kDaysToBelieve) return std::nullopt;
  const double in_summer = median_of(std::move(summer));
  const double threshold = std::max(2.5 * in_summer, in_summer + kLeastHeatingKw);
  std::erase_if(winters, [](const auto& winter) { return winter.second.size() < 3 * kDaysToBelieve; });
  if (winters.empty() || median_of(winters.rbegin()->second) < threshold) return std::nullopt;
  // A milder winter alone does not make it new.
  const double far_less = std::lerp(in_summer, median_of(winters.rbegin()->second), 0.3);
  const auto last_without = std::find_if(winters.rbegin(), winters.rend(), [&](const auto& winter) {
    return median_of(winter.second) < far_less;
  });
  PlantFinding finding{
      .plant = Plant::kHeating, .since = days[0].day, .is_new = last_without != winters.rend()};
  for (std::size_t at = 0; finding.is_new && at + 3 <= days.size(); ++at) {
    const auto heats = [&](const PlantDay& one) {
      return season_of(one) > last_without->first && month_in(one) >= 3 && one.night_kw > threshold;
    };
    finding.since = days[at].day;
    if (heats(days[at]) && heats(days[at + 1]) && heats(days[at + 2])) break;
  }
  return finding;
}

/// Empty if no column is about it.
std::optional<bool> declared_in(const Attributes& attributes, int customer, Plant plant) {
  const bool is_solar = plant == Plant::kSolar;
  const auto names_it = [&](const Words& words) {
    return is_solar ? words.has({Term::kGeneration, Term::kFeedIn}) || words.has("kwp generator")
                    : words.has("pump heatpump *warmepumpe *waermepumpe warmtepomp storage *speicher*");
  };
  std::optional<bool> declared;
  for (const Attribute& column : attributes.columns) {
    const std::string text = column.codes[customer] < 0 ? "" : column.texts[column.codes[customer]];
    const Words name(column.name);
    const Words value(text);
    const bool is_of_heating = !is_solar && name.has("heat* *heiz* verwarming chauffage");
    const bool is_yes = column.number_of(customer) > 0.0 || parse_yes_or_no(text).value_or(false);
    if (names_it(value) || (is_of_heating && value.has("elec* elek* strom direct"))) return true;
    if (!text.empty() && (names_it(name) || is_of_heating)) declared = declared.value_or(false) || is_yes;
  }
  return declared;
}

}  // namespace

std::vector<PlantFinding> find_plant(const Panel& panel, std::span<const int> layers,
                                     const Attributes& attributes, std::optional<Location> location) {
  const Layout& layout = panel.layout();
  if (!location) location = location_of_zone(layout.clock.timezone);
  if (!location || layout.clock.slots % 24 != 0) return {};
  const PlantCalendar calendar(layout, layers, *location);
  const std::vector<int> months = months_of_seasons(layout, location->latitude < 0.0);
  const std::unique_ptr<Source> feed_in =
      layout.has(kFeedInSeries) ? panel.source().series(kFeedInSeries) : nullptr;
  std::vector<float> fed_in(feed_in ? layout.block_size() : 0);
  std::vector<std::array<std::optional<PlantFinding>, 2>> found(panel.end_customer() -
                                                                panel.first_customer());
  const auto look_at = [&](int customer, std::span<const Scanned> hours) {
    const std::vector<PlantDay> days =
        calendar.days_in(hours[0], feed_in ? &fed_in[customer % kLanes] : nullptr, panel.slots());
    if (days.empty()) return;
    auto& both = found[customer - panel.first_customer()] = {find_panels(days), find_heating(days, months)};
    for (std::optional<PlantFinding>& one : both) {
      if (!one) continue;
      std::tie(one->customer, one->first, one->last) =
          std::tuple(customer, days.front().day, days.back().day);
      one->is_declared = declared_in(attributes, customer, one->plant).value_or(one->is_declared);
    }
  };
  const ScanRequest request{kernels::Scan::kHours, each_alone(layers), calendar.hours};
  std::function<void(int)> read_feed_in;
  if (feed_in) read_feed_in = [&](int block) { feed_in->read_block(block, fed_in); };
  scan_customers(panel, {&request, 1}, look_at, read_feed_in);
  std::vector<PlantFinding> own;
  for (const auto& both : found) {
    for (const std::optional<PlantFinding>& one : both) {
      if (one) own.push_back(*one);
    }
  }
  return panel.engine().ranks.concatenate(own);
}

std::vector<Fault> faults_of_new_panels(std::span<const PlantFinding> findings) {
  std::vector<Fault> faults;
  for (const PlantFinding& one : findings) {
    if (one.plant != Plant::kSolar || !one.is_new) continue;
    faults.push_back(one.is_declared
                         ? Fault{one.customer, FaultKind::kNewPanels, 0.0F, one.first, one.since - 1}
                         : Fault{one.customer, FaultKind::kNewPanels, 1.0F, one.since, one.last});
  }
  return faults;
}

void drop_faults_of_panels(std::vector<Fault>& faults, std::span<const PlantFinding> findings) {
  std::set<int> homes;
  for (const PlantFinding& one : findings) {
    if (one.plant == Plant::kSolar) homes.insert(one.customer);
  }
  std::erase_if(faults, [&](const Fault& fault) {
    return (fault.kind == FaultKind::kClock || fault.kind == FaultKind::kClockChange) &&
           homes.contains(fault.customer);
  });
}

}  // namespace slpforge
