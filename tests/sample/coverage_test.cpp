// The 90 % intervals hold the truth about nine times in ten.
#include <cmath>
#include <iostream>
#include <numeric>

#include "base/output.hpp"
#include "base/random.hpp"
#include "ingest/import.hpp"
#include "sample/estimate.hpp"
#include "store/joined_stores.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

/// Customers of another source, drawn with replacement.
MemorySource drawn_from(const Layout& all, const std::vector<float>& tiles,
                        const std::vector<int>& customers) {
  Layout layout = all;
  layout.customers = plain_layout(static_cast<int>(customers.size()), 1).customers;
  std::vector<float> kwh;
  for (int layer = 0; layer < all.layers(); ++layer) {
    for (const int customer : customers) {
      const float* first =
          &tiles[customer / kLanes * all.block_size() +
                 static_cast<std::size_t>(layer) * all.clock.slots * kLanes + customer % kLanes];
      for (std::ptrdiff_t slot = 0; slot < all.clock.slots; ++slot) kwh.push_back(first[slot * kLanes]);
    }
  }
  return {layout, std::move(kwh)};
}

struct Measured {
  Matrix<LoadEstimate> estimates;
  Derivation derived;

  explicit Measured(const Source& source) {
    DeriveOptions options = one_cell(1, 1);
    options.recipe.calendar_source = CalendarSource::kBdew;
    options.recipe.by_classes = true;
    derived = derive_here(source, options);
    const Engine engine = Engine::local();
    Panel panel(source, engine);
    const Sample sample = prepare_sample(panel, {}, {}, {}, true);
    EstimatedClass all;
    for (int customer = 0; customer < source.layout().customer_count(); ++customer) {
      if (latest_annual_kwh(sample.population.training_kwh, customer) > 0.0) all.members.push_back(customer);
    }
    std::vector<int> layers;
    for (int layer = 1; layer < source.layout().days; layer += 5) layers.push_back(layer);
    estimates = estimate_loads(panel, sample, std::span(&all, 1), layers);
  }
};

void expect_coverage(const Source& population) {
  const Layout& layout = population.layout();
  std::vector<float> tiles(layout.blocks() * layout.block_size());
  for (int block = 0; block < layout.blocks(); ++block)
    population.read_block(block, std::span(tiles).subspan(block * layout.block_size(), layout.block_size()));
  const Measured truth(population);
  Random random(1, Purpose::kSynthetic);
  std::vector<double> by_estimate;
  std::vector<double> by_precision;
  for (int round = 0; round < 20; ++round) {
    std::vector<int> customers(100);
    for (int& customer : customers) customer = static_cast<int>(random.below(layout.customers.size()));
    const Measured sample(drawn_from(layout, tiles, customers));
    for (std::size_t row = 0; row < truth.estimates.rows(); ++row) {
      const LoadEstimate& one = sample.estimates(row, 0);
      if (one.meters > 0)
        by_estimate.push_back(
            one.low <= truth.estimates(row, 0).kwh && truth.estimates(row, 0).kwh <= one.high ? 1.0 : 0.0);
    }
    const Model& model = sample.derived.profiles.model;
    for (int type = 0; type < model.calendar.size(); ++type) {
      for (int slot = 0; slot < layout.clock.slots; ++slot) {
        const double ratio = truth.derived.profiles.model.shape(0, type)[slot] / model.shape(0, type)[slot];
        by_precision.push_back(
            std::abs(ratio - 1.0) <= sample.derived.precision.back().half_widths(type, slot) ? 1.0 : 0.0);
      }
    }
  }
  for (const std::vector<double>& hits : {by_estimate, by_precision}) {
    const double share = std::accumulate(hits.begin(), hits.end(), 0.0) / static_cast<double>(hits.size());
    std::cout << "Coverage: " << share << "\n";
    EXPECT_NEAR(share, 0.9, 0.05);
  }
}

TEST(Coverage, HoldsOnInventedCustomers) {
  const Layout layout = plain_layout(600, 365);
  expect_coverage(MemorySource(
      layout, readings_from(layout, [](int customer, Date date, int slot) {
        Random own(2, Purpose::kSynthetic, {customer});
        const double size = std::exp(0.5 * own.normal());
        const double habit = std::exp(0.4 * Random(3, Purpose::kSynthetic, {customer, slot}).normal());
        return size * habit * (0.5 + planted_kwh(customer, date, slot));
      })));
}

TEST(Coverage, HoldsOnRealHomes) {
  SKIP_WITHOUT_SHARED_DATA();
  const Scratch scratch;
  const Output output({scratch / "s.h5"});
  Progress silent;
  import_files({shared_file("data/london-2013.csv.gz")}, {.timezone = "Europe/London"}, output.draft(),
               silent);
  expect_coverage(JoinedStores({output.draft()}));
}

}  // namespace
}  // namespace slpforge::testing
