#include "cluster/customer_curves.hpp"

#include <algorithm>
#include <cmath>

#include "cluster/seeding.hpp"

namespace slpforge {

bool CustomerCurves::has_days(int own) const {
  const std::span<const float> row = weights.row(own);
  return std::any_of(row.begin(), row.end(), [](float weight) { return weight > 0.0F; });
}

void CustomerCurves::copy(int own, std::span<float> out) const {
  for (int set = 0; set < sets(); ++set)
    std::copy_n(curves(own, set), slots, &out[static_cast<std::size_t>(set) * slots]);
}

CustomerMeans::CustomerMeans(const RowSets& rows) {
  const Panel& panel = rows.panel();
  const auto slots = static_cast<std::size_t>(rows.slots());
  const int first = panel.first_customer();
  const int count = panel.end_customer() - first;
  means_ = Matrix<float>(count, rows.sets() * slots, kMissing);
  curves_ = {first, panel.layout().customer_count(), rows.slots(), Matrix<const float*>(count, rows.sets()),
             Matrix<float>(count, rows.sets(), 0.0F)};
  rows.for_each_part([&](const RowPart& part) {
    std::vector<float> means(part.places() * slots);
    std::vector<float> weights(part.places());
    part.rows->customer_means(means, weights);
    part.for_each_customer(curves_.all_customers, [&](std::size_t place, int set, int customer) {
      std::copy_n(&means[place * slots], slots, &means_(customer - first, set * slots));
      curves_.weights(customer - first, set) = weights[place];
    });
  });

  std::vector<FuzzySums> overall = set_means(rows, true);
  for (int set = 0; set < rows.sets(); ++set) {
    const std::span<float> mean = overall[set].means.row(0);
    fill_gaps(mean);
    for (int own = 0; own < count; ++own) {
      float* curve = &means_(own, set * slots);
      for (std::size_t slot = 0; slot < slots; ++slot)
        curve[slot] = std::isnan(curve[slot]) ? mean[slot] : curve[slot];
      curves_.curves(own, set) = curve;
    }
  }
}

}  // namespace slpforge
