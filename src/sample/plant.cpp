#include "sample/plant.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <set>
#include <tuple>
#include <utility>

#include "base/parallel.hpp"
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

/// Empty unless nearly all hours were read.
std::optional<PlantDay> plant_day(const float* lane, std::span<const float> elevations, int day) {
  const auto slots = static_cast<int>(elevations.size());
  const float highest = *std::max_element(elevations.begin(), elevations.end());
  const float dark = std::max(-10.0F, *std::min_element(elevations.begin(), elevations.end()) + 5.0F);
  float least_at_night = INFINITY;
  float most_at_night = 0.0F;
  float least_at_noon = INFINITY;
  float most_by_day = 0.0F;
  float night_kwh = 0.0F;
  int hours = 0;
  for (int hour = 0; hour < 24; ++hour) {
    float kwh = 0.0F;
    for (int slot = hour * slots / 24; slot < (hour + 1) * slots / 24; ++slot) kwh += lane[slot * kLanes];
    if (std::isnan(kwh)) continue;
    ++hours;
    const float elevation = elevations[hour * slots / 24];
    if (elevation < dark) least_at_night = std::min(least_at_night, kwh);
    if (elevation < dark) most_at_night = std::max(most_at_night, kwh);
    if (elevation > 0.7F * highest) least_at_noon = std::min(least_at_noon, kwh);
    if (elevation > 5.0F) most_by_day = std::max(most_by_day, kwh);
    if (hour < 7 || hour >= 19) night_kwh += kwh;
  }
  if (hours < 22 || least_at_night == INFINITY) return std::nullopt;
  return PlantDay{day,
                  highest > kBrightElevation,
                  least_at_noon,
                  least_at_night,
                  most_by_day < 0.2F * least_at_night && most_at_night < 2.2F * least_at_night,
                  night_kwh / 12.0F};
}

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
  // The base load is that of the quieter nights, as heating can run all through the others.
  std::vector<float> nights;
  for (const PlantDay& one : days) nights.push_back(one.least_at_night);
  std::sort(nights.begin(), nights.end());
  const auto shows = [&](const PlantDay& one) {
    const float base = std::min(one.least_at_night, nights[nights.size() / 5]);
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

std::optional<PlantFinding> find_heating(std::span<const PlantDay> days, const Layout& layout,
                                         bool is_southern) {
  // A season runs from midsummer to midsummer.
  const auto month_in = [&](const PlantDay& one) {
    return (month_of(layout.date_of(one.day)) + (is_southern ? 11 : 5)) % 12;
  };
  const auto season_of = [&](const PlantDay& one) {
    return (12 * year_of(layout.date_of(one.day)) + month_of(layout.date_of(one.day)) +
            (is_southern ? 11 : 5)) /
           12;
  };
  std::vector<double> summer;
  std::map<int, std::vector<double>> winters;
  for (const PlantDay& one : days) {
    if (month_in(one) < 3 || month_in(one) > 9) summer.push_back(one.night_kw);
    if (month_in(one) >= 5 && month_in(one) <= 7) winters[season_of(one)].push_back(one.night_kw);
  }
  if (summer.size() < 2 * kDaysToBelieve) return std::nullopt;
  // Lights and longer evenings add far less.
  const double threshold = std::max(2.5 * median_of(summer), median_of(summer) + 0.5);
  std::erase_if(winters, [](const auto& winter) { return winter.second.size() < 3 * kDaysToBelieve; });
  if (winters.empty() || median_of(winters.rbegin()->second) < threshold) return std::nullopt;
  // A milder winter alone does not make it new.
  const double far_less = std::lerp(median_of(summer), median_of(winters.rbegin()->second), 0.3);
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
  const Matrix<float> elevations = sun_elevations(layout, *location);
  const std::unique_ptr<Source> feed_in =
      layout.has(kFeedInSeries) ? panel.source().series(kFeedInSeries) : nullptr;
  std::vector<float> fed_in(feed_in ? layout.block_size() : 0);
  std::vector<PlantFinding> own;
  panel.for_each_chunk([&](const Chunk& chunk) {
    for (int block = chunk.first_block; block < chunk.end_block(); ++block) {
      if (feed_in) feed_in->read_block(block, fed_in);
      std::vector<std::array<std::optional<PlantFinding>, 2>> found(
          std::min(kLanes, layout.customer_count() - block * kLanes));
      for_each_in_parallel(found.size(), [&](std::size_t lane) {
        std::vector<PlantDay> days;
        for (const int layer : layers) {
          const std::optional<PlantDay> day =
              plant_day(chunk.tile(block, layer) + lane, elevations.row(layer), layer);
          if (!day) continue;
          days.push_back(*day);
          for (int slot = 0; slot < panel.slots() && feed_in; ++slot)
            days.back().most_fed_in =
                std::fmax(days.back().most_fed_in,
                          fed_in[(static_cast<std::size_t>(layer) * panel.slots() + slot) * kLanes + lane]);
        }
        if (days.empty()) return;
        found[lane] = {find_panels(days), find_heating(days, layout, location->latitude < 0.0)};
        for (std::optional<PlantFinding>& one : found[lane]) {
          if (!one) continue;
          std::tie(one->customer, one->first, one->last) =
              std::tuple(block * kLanes + static_cast<int>(lane), days.front().day, days.back().day);
          one->is_declared = declared_in(attributes, one->customer, one->plant).value_or(one->is_declared);
        }
      });
      for (const auto& both : found) {
        for (const std::optional<PlantFinding>& one : both) {
          if (one) own.push_back(*one);
        }
      }
    }
  });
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
