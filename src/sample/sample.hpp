// From the readings as they are to a sample that stands for a population.
#pragma once

#include <string>
#include <vector>

#include "sample/plant.hpp"
#include "sample/population.hpp"
#include "sample/weights.hpp"

namespace slpforge {

struct SampleOptions {
  bool screens = false;
  SampleDesign design = {};
  /// Of any customers, in any order. It may be empty.
  Attributes attributes = {};
  /// These take no part in a fit.
  std::vector<std::string> test_customers = {};
  /// For the sun. By default that of the time zone's city.
  std::optional<Location> location = {};
  /// Days to leave out beside those that screening finds.
  std::vector<Fault> faults = {};
  /// Whether the shares of the source's registers become attributes.
  bool has_register_shares = true;
};

struct Sample {
  /// For each customer, whether it is a test customer.
  std::vector<bool> set_aside;
  /// For each customer, whether an absurd spike or level keeps it from being scored as a test.
  std::vector<bool> unfit_for_test;
  Split split;
  ReferenceYear year;
  /// Its annual consumptions are weighted, as are these entries.
  Population population;
  AnnualOptions annual;
  SampleWeights weights;
  /// Of the panel's customers, with each one's own annual consumption.
  Attributes attributes;
  /// What the training days show, if they are screened.
  std::vector<PlantFinding> plant = {};
};

/// Blanks the faulty training days in the panel, and weighs its readings. No test reading changes what the
/// training sees.
Sample prepare_sample(Panel& panel, const SplitOptions& split_options, const AnnualOptions& annual,
                      const SampleOptions& options, bool seasonal_part_years);

/// The entries times their customers' weights.
AnnualOptions weighted(AnnualOptions annual, const Layout& layout, std::span<const float> weights);

}  // namespace slpforge
