// How many customers of the population each meter stands for.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "tables/attributes.hpp"
#include "tables/lists.hpp"

namespace slpforge {

/// What the user says of how the sample was drawn. One of the two lists at most has entries.
struct SampleDesign {
  std::vector<Stratum> strata;
  std::map<std::string, double> weights;

  [[nodiscard]] bool empty() const { return strata.empty() && weights.empty(); }
};

inline constexpr std::string_view kStratumAttribute = "stratum";

struct SampleWeights {
  /// For each customer, with a mean of 1 over the sample.
  std::vector<float> of_customer;
  /// For each customer. A sample without strata has one.
  std::vector<int> stratum_of;
  /// For each stratum, the population's customers. Infinite if they are not known.
  std::vector<double> stratum_sizes;
};

/// The sample is the customers with an annual consumption above 0. Refuses one of them without a weight or a
/// stratum, and a stratum without a sample. `attributes` are those of all customers.
SampleWeights weigh_sample(const SampleDesign& design, const Attributes& attributes,
                           std::span<const double> annual_kwh);

/// Student's t, for an interval around a mean of `count` values.
double interval_factor(double confidence, double count);

}  // namespace slpforge
