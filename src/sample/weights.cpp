#include "sample/weights.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

/// -1 where a customer's stratum is missing, or not in the list.
std::vector<int> match_strata(const std::vector<Stratum>& strata, const Attributes& attributes,
                              std::span<const double> annual_kwh) {
  const Attribute* column = attributes.find(kStratumAttribute);
  if (column == nullptr)
    refuse("`population` needs each customer's stratum. Pass `attributes` with a column stratum.");
  std::vector<int> of_value;
  for (const std::string& text : column->texts) {
    const auto found = std::find_if(strata.begin(), strata.end(),
                                    [&](const Stratum& one) { return lower(one.name) == lower(text); });
    of_value.push_back(found == strata.end() ? -1 : static_cast<int>(found - strata.begin()));
  }
  std::vector<int> result;
  for (const int code : column->codes) {
    const std::string& customer = attributes.customers[result.size()];
    const bool is_in_sample = annual_kwh[result.size()] > 0.0;
    if (result.emplace_back(code < 0 ? -1 : of_value[code]) >= 0 || !is_in_sample) continue;
    if (code < 0)
      refuse("{}: customer {} has no stratum. Give each one of the readings a stratum.", attributes.file,
             quote(customer));
    refuse("{}: stratum {} of customer {} is not in `population`. Add it, or correct its name.",
           attributes.file, quote(column->texts[code]), quote(customer));
  }
  return result;
}

std::vector<double> weights_by_stratum(const std::vector<Stratum>& strata, std::span<const int> stratum_of,
                                       std::span<const double> annual_kwh) {
  std::vector<Stratum> sampled(strata.size());
  for (std::size_t customer = 0; customer < stratum_of.size(); ++customer) {
    if (annual_kwh[customer] <= 0.0) continue;
    ++sampled[stratum_of[customer]].customers;
    sampled[stratum_of[customer]].annual_kwh += annual_kwh[customer];
  }
  std::vector<double> weights;
  for (const Stratum& stratum : strata) {
    const Stratum& sample = sampled[weights.size()];
    if (sample.customers == 0.0 && stratum.customers > 0.0)
      refuse("{}: stratum {} has no usable meter in the sample. Join it with a like one, or remove it.",
             stratum.place, quote(stratum.name));
    if (sample.customers > stratum.customers)
      refuse(
          "{}: stratum {} has {} customers, but {} of them are in the sample. Give the population's counts.",
          stratum.place, quote(stratum.name), stratum.customers, sample.customers);
    const double by_count = stratum.customers / std::max(sample.customers, 1.0);
    weights.push_back(stratum.annual_kwh > 0.0 && sample.customers > 0.0
                          ? stratum.annual_kwh / sample.annual_kwh
                          : by_count);
    if (weights.back() > 20.0 * by_count || 20.0 * weights.back() < by_count)
      refuse("{}: annual_kwh does not fit the stratum's sample. Give the sum over all its customers, in kWh.",
             stratum.place);
  }
  return weights;
}

}  // namespace

SampleWeights weigh_sample(const SampleDesign& design, const Attributes& attributes,
                           std::span<const double> annual_kwh) {
  const std::size_t count = annual_kwh.size();
  SampleWeights result{{}, std::vector(count, 0), {INFINITY}};
  std::vector<double> weights(count, design.empty() ? 1.0 : 0.0);
  if (!design.strata.empty()) {
    result.stratum_of = match_strata(design.strata, attributes, annual_kwh);
    result.stratum_sizes.clear();
    for (const Stratum& stratum : design.strata) result.stratum_sizes.push_back(stratum.customers);
    const std::vector<double> by_stratum = weights_by_stratum(design.strata, result.stratum_of, annual_kwh);
    for (std::size_t customer = 0; customer < count; ++customer) {
      if (result.stratum_of[customer] >= 0) weights[customer] = by_stratum[result.stratum_of[customer]];
      result.stratum_of[customer] = std::max(result.stratum_of[customer], 0);
    }
  }
  double sum = 0.0;
  double in_sample = 0.0;
  for (std::size_t customer = 0; customer < count; ++customer) {
    if (const auto found = design.weights.find(attributes.customers[customer]); found != design.weights.end())
      weights[customer] = found->second;
    if (annual_kwh[customer] <= 0.0) continue;
    if (weights[customer] == 0.0)
      refuse("Customer {} is not in `weights`. Give each one of the readings a weight.",
             quote(attributes.customers[customer]));
    sum += weights[customer];
    ++in_sample;
  }
  for (const double weight : weights)
    result.of_customer.push_back(weight > 0.0 && sum > 0.0 ? static_cast<float>(weight * in_sample / sum)
                                                           : 1.0F);
  return result;
}

double interval_factor(double confidence, double count) {
  return quantile(boost::math::students_t(std::max(count - 1.0, 1.0)), (1.0 + confidence) / 2.0);
}

}  // namespace slpforge
