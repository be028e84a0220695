#include "sample/sample.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "sample/loads.hpp"
#include "sample/register_shares.hpp"
#include "sample/screening.hpp"
#include "sample/spikes.hpp"

namespace slpforge {
namespace {

std::vector<bool> mark_test_customers(const Layout& layout, const std::vector<std::string>& ids) {
  const std::unordered_set<std::string_view> listed(ids.begin(), ids.end());
  std::vector<bool> marks;
  for (const std::string& customer : layout.customers) marks.push_back(listed.contains(customer));
  if (std::find(marks.begin(), marks.end(), false) == marks.end())
    refuse("`test_customers` lists every customer, which leaves none to learn from. List fewer.");
  return marks;
}

void add_new_panels(std::vector<Fault>& faults, const std::vector<Fault>& of_panels) {
  faults.insert(faults.end(), of_panels.begin(), of_panels.end());
  // Those of all meters stay last.
  std::stable_sort(faults.begin(), faults.end(), [](const Fault& a, const Fault& b) {
    return static_cast<unsigned>(a.customer) < static_cast<unsigned>(b.customer);
  });
}

/// A test is of the readings as they are, but for those that would swamp all others.
std::vector<bool> with_absurd_level(const Panel& panel, const Split& split,
                                    const std::vector<bool>& set_aside) {
  std::vector<bool> marks(set_aside.size(), false);
  std::vector<int> layers = split.training;
  layers.insert(layers.end(), split.test.begin(), split.test.end());
  std::sort(layers.begin(), layers.end());
  for (const Fault& fault : screen(panel, layers, set_aside)) {
    if ((fault.kind != FaultKind::kStep && fault.kind != FaultKind::kLevel) || fault.size < 1.0F) continue;
    const auto next = std::lower_bound(split.test.begin(), split.test.end(), fault.from);
    if (set_aside[fault.customer] || (next != split.test.end() && *next <= fault.to))
      marks[fault.customer] = true;
  }
  return marks;
}

}  // namespace

AnnualOptions weighted(AnnualOptions annual, const Layout& layout, std::span<const float> weights) {
  std::unordered_map<std::string_view, float> by_id;
  for (std::size_t customer = 0; customer < weights.size(); ++customer)
    by_id.emplace(layout.customers[customer], weights[customer]);
  for (CustomerEntry& entry : annual.entries) {
    if (const auto found = by_id.find(entry.customer); found != by_id.end())
      entry.annual_kwh *= found->second;
  }
  return annual;
}

Sample prepare_sample(Panel& panel, const SplitOptions& split_options, const AnnualOptions& annual,
                      const SampleOptions& options, bool seasonal_part_years) {
  const Layout& layout = panel.layout();
  const std::vector<bool> set_aside = mark_test_customers(layout, options.test_customers);
  Split split = split_days(panel, split_options);
  const bool has_test = !split.test.empty() || !options.test_customers.empty();
  std::vector<bool> unfit(set_aside.size(), false);
  std::vector<Fault> faults = options.faults;
  Attributes attributes = options.attributes.for_customers(layout.customers);
  if (options.has_register_shares)
    add_register_shares(attributes, panel.source(), split.training, panel.engine());
  std::vector<PlantFinding> plant;
  if (options.screens) {
    if (has_test) unfit = with_absurd_level(panel, split, set_aside);
    faults = screen(panel, split.training, set_aside);
    plant = find_plant(panel, split.training, attributes, options.location);
    drop_faults_of_panels(faults, plant);
    add_new_panels(faults, faults_of_new_panels(plant));
    std::erase_if(faults,
                  [&](const Fault& fault) { return fault.customer >= 0 && set_aside[fault.customer]; });
  }
  if (options.screens || !faults.empty()) {
    panel.blank(blanks_of(faults, layout, split.training));
    split = split_days(panel, split_options);
  }
  const ReferenceYear year(layout.clock, busiest_year(layout, split.training));
  Sample sample{set_aside,
                std::move(unfit),
                split,
                year,
                find_population(panel, split, annual, seasonal_part_years, year, faults, set_aside),
                annual,
                {},
                std::move(attributes),
                std::move(plant)};

  std::vector<double> annual_kwh = latest_of_all(sample.population.training_kwh, layout);
  sample.weights = weigh_sample(options.design, sample.attributes, annual_kwh);
  if (has_test) {
    const std::vector<std::uint8_t> spikes =
        find_spikes(panel, all_layers(layout), sample.population.training_kwh);
    for (std::size_t customer = 0; customer < annual_kwh.size(); ++customer)
      sample.unfit_for_test[customer] = (sample.unfit_for_test[customer] || spikes[customer] != 0) &&
                                        (annual_kwh[customer] > 0.0 || set_aside[customer]);
  }
  if (!options.test_customers.empty()) {
    const Model* mean = sample.population.mean ? &*sample.population.mean : nullptr;
    const CustomerYears of_all =
        annual.source == AnnualSource::kFile
            ? annual_from_entries(layout, annual.entries)
            : total_by_year(panel, all_layers(layout), mean).annual_kwh(kShareToFitAlone);
    for (int customer = 0; customer < layout.customer_count(); ++customer) {
      if (set_aside[customer]) annual_kwh[customer] = latest_annual_kwh(of_all, customer);
    }
  }
  sample.attributes.add_annual_kwh(annual_kwh);
  if (options.design.empty()) return sample;

  // The weights depend on who takes part, and the mean profile on the weights.
  std::vector<bool> is_out = set_aside;
  std::vector<LeftOut> left_out = std::move(sample.population.left_out);
  for (const LeftOut& one : left_out) is_out[one.customer] = true;
  panel.weigh(sample.weights.of_customer);
  sample.annual = weighted(annual, layout, sample.weights.of_customer);
  sample.population = find_population(panel, split, sample.annual, seasonal_part_years, year, faults, is_out);
  sample.population.left_out.insert(sample.population.left_out.begin(), left_out.begin(), left_out.end());
  sample.population.weights = sample.weights.of_customer;
  return sample;
}

}  // namespace slpforge
