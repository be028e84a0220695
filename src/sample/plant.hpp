// Solar panels and electric heating, as a customer's offtake shows them.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "engine/panel.hpp"
#include "sample/faults.hpp"
#include "tables/attributes.hpp"
#include "weather/sun.hpp"

namespace slpforge {

enum class Plant { kSolar, kHeating };

template <>
struct NamesOf<Plant> {
  static constexpr std::array kNames = {"pv", "electric heating"};
};

struct PlantFinding {
  int customer = 0;
  Plant plant = Plant::kSolar;
  /// The first day that shows it, and the customer's first and last, counted from the layout's first.
  int since = 0;
  int first = 0;
  int last = 0;
  /// Whether earlier days show that it was not there.
  bool is_new = false;
  /// Whether the attributes have it or, where they say nothing of panels, a meter for feed-in does.
  bool is_declared = false;
};

/// Solar panels show as noons that take far less than the quietest hour of the night, and heating as nights
/// that take far more in winter. `layers` are days, in order. `attributes` are of the panel's customers.
/// Without a location, that of the time zone's city is taken, and if there is none, nothing is found.
std::vector<PlantFinding> find_plant(const Panel& panel, std::span<const int> layers,
                                     const Attributes& attributes, std::optional<Location> location);

/// Panels move the load of a day as a wrong clock does, so such faults of their homes are dropped.
void drop_faults_of_panels(std::vector<Fault>& faults, std::span<const PlantFinding> findings);

/// For each home that got panels, the days on which it was not what its attributes say.
std::vector<Fault> faults_of_new_panels(std::span<const PlantFinding> findings);

}  // namespace slpforge
